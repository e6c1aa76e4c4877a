-- One row per site of a study that has subjects. docs/monitoring.md has the rules.
-- A full join needs USING to merge its keys, and the steps of a lateral query name its outer row.
-- noqa: disable=ST07,RF02,RF03
{% set clocks = argument('as_of') ~ ', ' ~ argument('cut_date') %}
{% set inputs = {
    'statuses': ref('subject_status') ~ '(' ~ clocks ~ ')',
    'events': ref('adverse_event') ~ '(' ~ clocks ~ ')',
    'visits': ref('visit') ~ '(' ~ clocks ~ ', ' ~ argument('window_days') ~ ')',
    'changes': ref('dataset_change') ~ '(to_ts => ' ~ argument('as_of') ~ ')',
    'subjects': ref('study_subject_dimension'),
    'sites': ref('study_site_dimension'),
    'activities': ref('activity_dimension'),
    'meanings': ref('milestone_meaning'),
    'facts': ref('study_observation_fact'),
    'visit_facts': ref('study_visit_fact'),
    'parts': ref('dataset_part'),
} %}
{% set its_study = '(select studies.tenant_sk, studies.study_id)' %}
{% set span = study_spans(its_study, ref('load_info'), start='null', end=as_of()) %}
{% set measures = ['failed', 'discontinued', 'event', 'deviation', 'missed'] %}

with studies as (
    select
        tenants.tenant_sk,
        tenants.tenant_cd,
        subjects.study_id,
        cast(max(subjects.valid_from_ts) as date) as described_dt
    from {{ inputs.subjects }} as subjects
    inner join {{ ref('tenant') }} as tenants on subjects.tenant_sk = tenants.tenant_sk
    where {{ valid_as_of('subjects') }} and subjects.inferred_ind = 0
    group by tenants.tenant_sk, tenants.tenant_cd, subjects.study_id
)

select
    studies.tenant_cd,
    studies.study_id,
    sites.*,
    studies.tenant_sk
from studies  -- noqa: AL04
cross join lateral ({{ span }}) as spans  -- noqa: ST05
-- Each study is worked out by itself, so that a filter keeps the others from being read.
cross join lateral (  -- noqa: ST05
    with {{ site_counts(inputs) }},

    {{ site_changes(inputs) }},

    measures as (
        select
            counts.site_id,
            measured.measure_cd,
            cast(measured.observed_qty as double precision) as observed_qty,
            cast(measured.base_qty as double precision) as base_qty,
            measured.is_share,
            measured.subject_qty,
            measured.square_qty
        from counts
        cross join lateral (
            values
            ('failed', failed_qty, decided_qty, true, decided_qty, failed_qty),
            ('discontinued', discontinued_qty, enrolled_qty, true, enrolled_qty, discontinued_qty),
            ('event', timed_event_qty, subject_year_qty, false, timed_qty, event_square_qty),
            (
                'deviation', timed_deviation_qty, subject_year_qty, false,
                timed_qty, deviation_square_qty
            ),
            (
                'missed', missed_visit_qty + overdue_visit_qty, due_visit_qty, true,
                visiting_qty, missed_square_qty
            )
        ) as measured (measure_cd, observed_qty, base_qty, is_share, subject_qty, square_qty)
    ),

    {{ funnel('measures') }},

    marks as (
        select
            site_id,
            count(mark_cd) as mark_qty,
            {% for measure in measures %}
                min(mark_cd) filter (where measure_cd = '{{ measure }}') as {{ measure }}_mark_cd,
            {% endfor %}
            jsonb_object_agg(measure_cd, jsonb_build_object(
                {% for name in ['base', 'expected', 'dispersion', 'z', 'chance'] %}
                    '{{ name }}', trim_scale(round(cast({{ name }}_qty as numeric), 6)),
                {% endfor %}
                'observed', observed_qty
            )) as funnel_json
        from funnel
        group by site_id
    ),

    named as (
        select
            site_id,
            site_nm,
            country_cd
        from {{ inputs.sites }} as described
        where
            {{ of_this_study('described') }} and {{ valid_as_of('described') }}
            and described.site_id <> '(not applicable)'
    )

    select
        site_id,
        named.site_nm,
        named.country_cd,
        {{ listed(['screened_qty', 'failed_qty', 'enrolled_qty', 'discontinued_qty']) }},
        round(counts.subject_year_qty, 3) as subject_year_qty,
        counts.adverse_event_qty,
        counts.emergent_event_qty,
        round(counts.timed_event_qty / nullif(counts.subject_year_qty, 0), 3) as event_rate_qty,
        counts.deviation_qty,
        {{ listed(['due_visit_qty', 'missed_visit_qty', 'overdue_visit_qty']) }},
        counts.unknown_visit_qty,
        -- As subqueries, so that the datasets are compared only for a query that asks for these.
        {% for name, column in [('changed', 'changed_value'), ('removed', 'removed_record')] %}
            case when exists (select 1 from resent) then coalesce(cast(
                (select {{ name }}_json from changes) ->> coalesce(site_id, '') as bigint
            ), 0) end as {{ column }}_qty,
        {% endfor %}
        case when exists (select 1 from resent) then spans.start_ts end as changed_since_ts,
        cast(coalesce(marks.mark_qty, 0) > 0 as integer) as outlier_ind,
        {% for measure in measures %}
            marks.{{ measure }}_mark_cd,
        {% endfor %}
        marks.funnel_json,
        nullif(array_to_string(
            counts.note_cds || case when not exists (select 1 from resent) then 'NOT_RESENT' end,
            ' '
        ), '') as note_txt
    from counts
    full join marks using (site_id)
    full join named using (site_id)
) as sites

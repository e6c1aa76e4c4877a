{% macro site_counts(inputs) -%}
deliveries as materialized (
    select distinct on (dataset_nm) dataset_nm, cast(as_of_ts as date) as sent_dt, empty_ind = 1 as is_empty
    from {{ inputs.parts }} as parts
    where {{ trialhouse.of_this_study('parts') }} and as_of_ts <= {{ trialhouse.as_of() }}
    order by dataset_nm, as_of_ts desc, empty_ind
),

-- A dataset that was sent with no rows says that there are none. One whose rows are hidden says nothing.
known as materialized (
    select
        {%- for name in ['AE', 'DV'] %}
        exists (select 1 from deliveries where dataset_nm = '{{ name }}' and is_empty)
        or {{ trialhouse.study_has(inputs.facts, "dataset_nm = '" ~ name ~ "'") }} as has_{{ name | lower }},
        {%- endfor %}
        exists (select 1 from deliveries where dataset_nm = 'DS') or {{ trialhouse.study_has(inputs.meanings) }} as has_ds,
        {{ trialhouse.study_has(inputs.visit_facts) }} as has_sv,
        {{ trialhouse.study_has(inputs.activities, "starts_with(activity_id, 'VISIT:')") }} as has_tv,
        least({{ trialhouse.cut_date() }}, coalesce(
            (select sent_dt from deliveries where dataset_nm = 'AE'), (select max(sent_dt) from deliveries), studies.described_dt
        )) as last_dt
),

-- All that is counted is stacked and then grouped, which no plan can make quadratic.
stacked as (
    select subject_id, 'SUBJECT' as kind_cd, site_id, cast(null as text) as status_cd, cast(null as integer) as day_qty
    from {{ inputs.subjects }} as versions
    where {{ trialhouse.of_this_study('versions') }} and {{ trialhouse.valid_as_of('versions') }}

    union all

    select
        subject_id, 'STATUS', null, status_cd,
        case when status_cd = 'ONGOING' then (select last_dt from known) else ended_dt end - enrolled_dt + 1
    from {{ inputs.statuses }} as statuses
    where {{ trialhouse.of_this_study('statuses') }}

    union all

    select subject_id, 'EVENT', null, case when emergent_ind = 1 then 'EMERGENT' end, null
    from {{ inputs.events }} as events
    where events.tenant_cd = studies.tenant_cd and {{ trialhouse.of_this_study('events') }}

    union all

    select subject_id, 'DEVIATION', null, null, null
    from {{ inputs.facts }} as facts
    where
        {{ trialhouse.of_this_study('facts') }} and {{ trialhouse.valid_as_of('facts') }} and dataset_nm = 'DV' and occurred_ind = 1
        and coalesce({{ trialhouse.first_day_of('start_dtc') }}, '-infinity') <= {{ trialhouse.cut_date() }}

    union all

    select subject_id, case when status_cd = 'UNKNOWN' and note_cd = 'ARM_HIDDEN' then 'HIDDEN' else 'VISIT' end, null, status_cd, null
    from {{ inputs.visits }} as visits
    where {{ trialhouse.of_this_study('visits') }} and conditional_ind = 0 and status_cd not in ('UNPLANNED', 'UPCOMING')
),

{%- set tallies = {
    'screened': "kind_cd = 'STATUS'",
    'failed': "status_cd = 'FAILED'",
    'enrolled': "status_cd in ('ONGOING', 'COMPLETED', 'DISCONTINUED')",
    'discontinued': "status_cd = 'DISCONTINUED'",
    'event': "kind_cd = 'EVENT'",
    'emergent': "status_cd = 'EMERGENT'",
    'deviation': "kind_cd = 'DEVIATION'",
    'due': "status_cd in ('DONE', 'EARLY', 'LATE', 'MISSED', 'OVERDUE')",
    'missed': "status_cd = 'MISSED'",
    'overdue': "status_cd = 'OVERDUE'",
    'unknown': "status_cd = 'UNKNOWN'",
    'hidden': "kind_cd = 'HIDDEN'",
} %}
by_subject as (
    select
        {%- for name, test in tallies.items() %}
        count(*) filter (where {{ test }}) as {{ name }}_qty,
        {%- endfor %}
        min(site_id) as site_id,
        min(day_qty) filter (where day_qty > 0) as day_qty
    from stacked
    group by subject_id
),

by_site as (
    select
        {%- for name in tallies %}
        cast(sum({{ name }}_qty) as bigint) as {{ name }}_qty,
        {%- endfor %}
        site_id,
        count(day_qty) as timed_qty,
        coalesce(sum(day_qty), 0) / 365.25 as year_qty,
        coalesce(sum(emergent_qty) filter (where day_qty > 0), 0) as timed_event_qty,
        coalesce(sum(deviation_qty) filter (where day_qty > 0), 0) as timed_deviation_qty,
        count(*) filter (where due_qty > 0) as visiting_qty,
        sum(emergent_qty ^ 2 / day_qty * 365.25) as event_square_qty,
        sum(deviation_qty ^ 2 / day_qty * 365.25) as deviation_square_qty,
        sum((missed_qty + overdue_qty) ^ 2 / nullif(due_qty, 0)) as missed_square_qty
    from (
        select * from by_subject
        union all
        select {{ '0, ' * tallies | length }}site_id, null from {{ inputs.sites }} as described
        where {{ trialhouse.of_this_study('described') }} and {{ trialhouse.valid_as_of('described') }} and site_id <> '(not applicable)'
    ) as listed
    group by site_id
    having site_id is not null or sum(screened_qty + event_qty + deviation_qty + due_qty) > 0
),

counts as materialized (
    select
        site_id, screened_qty, failed_qty, enrolled_qty, timed_qty, failed_qty + enrolled_qty as decided_qty,
        visiting_qty, event_square_qty, deviation_square_qty, missed_square_qty,
        case when has_ds then discontinued_qty end as discontinued_qty,
        case when timed_qty > 0 or enrolled_qty = 0 then year_qty end as subject_year_qty,
        case when has_ae then event_qty end as adverse_event_qty,
        case when has_ae then emergent_qty end as emergent_event_qty,
        case when has_ae then timed_event_qty end as timed_event_qty,
        case when has_dv then deviation_qty end as deviation_qty,
        case when has_dv then timed_deviation_qty end as timed_deviation_qty,
        {%- for name in ['due', 'missed', 'overdue'] %}
        case when has_sv and has_tv and max(hidden_qty) over () = 0 then {{ name }}_qty end as {{ name }}_visit_qty,
        {%- endfor %}
        case when has_sv and has_tv then unknown_qty end as unknown_visit_qty,
        array_remove(array[
            {%- for name in ['DS', 'AE', 'DV', 'SV', 'TV'] %}
            case when not has_{{ name | lower }} then 'NO_{{ name }}' end,
            {%- endfor %}
            case when max(hidden_qty) over () > 0 then 'ARM_HIDDEN' end,
            case when timed_qty < enrolled_qty then 'UNTIMED_SUBJECTS' end
        ], null) as note_cds
    from by_site
    cross join known
)
{%- endmacro %}


{% macro study_has(relation, condition='true') -%}
    exists (
        select 1 from {{ relation }} as held
        where {{ trialhouse.of_this_study('held') }} and {{ trialhouse.valid_as_of('held') }} and {{ condition }}
    )
{%- endmacro %}

-- One row per value, in a delivery that is in force, that could not be taken as it was sent.
{% set typed_rows = [ref_if_used('stg_sdtm__problem')] %}
{% for name in setting('entities') %}
    {% do typed_rows.append(ref_if_used('stg_feed__' ~ name)) %}
{% endfor %}
{{ wait_for_snapshots() }}

with deliveries as (
    {{ deliveries_in_force(work_or('deliveries', source('landing', 'delivery'))) }}
),

checked_rows as (
    {% for typed in typed_rows | select %}
        {{ 'union all' if not loop.first }}
        select
            tenant_sk,
            load_info_sk,
            row_num,
            key_txt,
            problems
        from {{ typed }}
    {% endfor %}
),

problems as (
    select
        checked_rows.tenant_sk,
        checked_rows.load_info_sk,
        checked_rows.row_num,
        checked_rows.key_txt,
        listed.problem ->> 0 as kind_cd,
        listed.problem ->> 1 as column_nm,
        listed.problem ->> 2 as value_txt
    from checked_rows
    cross join lateral unnest(checked_rows.problems) as listed (problem)
    where checked_rows.problems <> '{}' {{ and_is_unproven('checked_rows') }}
    {% for noted, key in [
        (source('landing', 'note'), 'null'),
        (ref_if_used('stg_usdm__problem'), 'key_txt'),
        (ref_if_used('stg_ctgov__problem'), 'null'),
    ] if noted %}
        union all
        select
            tenant_sk,
            load_info_sk,
            row_num,
            {{ key }} as key_txt,
            kind_cd,
            column_nm,
            value_txt
        from {{ noted }}
    {% endfor %}
),

new_problems as (
    select * from problems {{ only_deliveries_in_scope() }}
),

found as (
    select
        new_problems.*,
        deliveries.dataset_nm as entity_nm,
        deliveries.study_id
    from new_problems
    inner join deliveries
        on
            new_problems.load_info_sk = deliveries.load_info_sk
            and new_problems.tenant_sk = deliveries.tenant_sk
)

{{ as_findings(
    [
        'kind_cd', 'entity_nm', 'study_id', 'key_txt', 'column_nm', 'value_txt', 'row_num',
        'load_info_sk',
    ],
    scope='load_info_sk',
) }}

{{ delivery_scope(source('landing', 'delivery')) }}
{{ unproven_deliveries(source('landing', 'delivery')) }}

{#-
    A delivery lists its rows as ranges of numbers, so what came and went is a difference of two lists, whatever
    order they landed in. An incremental run has only the latest lists, and takes what came before from the work
    table `begun`.
-#}
{% macro row_periods(deliveries, parts, records) -%}
{%- set stream = ['stream_sk', 'tenant_sk'] -%}
{%- if trialhouse.is_on_citus() %}
{#- Citus collects the rows of a union if its query has a CTE that nothing reads, as every stage after the first has. #}
each_record as (select * from {{ records }}) {{ trialhouse.staged('each_record', 'records_on_workers') }},
{%- set records = 'records_on_workers' %}
{% endif -%}
transfers as not materialized (
    select {{ trialhouse.listed(stream + ['load_info_sk', 'source_code_sk', 'as_of_ts'], 'deliveries') }}, range_agg(parts.row_ids) as row_ids
    from ({{ trialhouse.deliveries_in_force(deliveries) }}) as deliveries
    inner join {{ parts }} as parts on {{ trialhouse.same(['load_info_sk', 'tenant_sk'], 'deliveries', 'parts') }}
    group by {{ trialhouse.listed(stream + ['load_info_sk', 'source_code_sk', 'as_of_ts'], 'deliveries') }}
),

steps as not materialized (
    select
        {{ trialhouse.listed(stream) }}, load_info_sk, source_code_sk, as_of_ts,
        lead(as_of_ts) over in_order as next_ts,
        row_ids - lag(row_ids, 1, '{}') over in_order as came,
        row_ids - lead(row_ids, 1, row_ids) over in_order as went,
        count(*) over (partition by {{ trialhouse.listed(stream) }}) = 1 and row_ids = multirange(range_merge(row_ids)) as is_only
    from transfers
    window in_order as (partition by {{ trialhouse.listed(stream) }} order by as_of_ts)
),

ends as (
    select {{ trialhouse.listed(stream) }}, row_id, array_agg(next_ts order by next_ts) as end_tss
    from ({{ trialhouse.each_row_id('went', stream + ['next_ts'], 'steps') }}) as gone
    group by {{ trialhouse.listed(stream) }}, row_id
),

starts as (
    select *, cast(null as timestamp) as ended_ts
    from ({{ trialhouse.each_row_id('came', stream + ['load_info_sk', 'source_code_sk', 'as_of_ts'], 'steps where not is_only') }}) as listed
    {% call trialhouse.if_incremental() %}
    where not exists (
        select 1 from {{ trialhouse.work('begun') }} as begun
        where {{ trialhouse.same(stream + ['row_id'], 'begun', 'listed') }} and begun.start_ts = listed.as_of_ts
    )
    union all
    select {{ trialhouse.listed(stream) }}, load_info_sk, source_code_sk, valid_from_ts, row_id, ended_ts from {{ trialhouse.work('begun') }}
    {% endcall %}
),

each_period as (
    select
        {{ trialhouse.listed(stream + ['load_info_sk', 'source_code_sk', 'as_of_ts', 'row_id'], 'starts') }},
        coalesce(starts.ended_ts, ends.end_tss[width_bucket(starts.as_of_ts, ends.end_tss) + 1]) as valid_to_ts
    from starts
    left join ends on {{ trialhouse.same(stream + ['row_id'], 'starts', 'ends') }}
)

{{ trialhouse.staged('each_period', 'periods') }},

-- A stream's only delivery is one range, which need not be spelled out.
each_only_step as (
    select {{ trialhouse.listed(stream) }}, load_info_sk, source_code_sk, as_of_ts, lower(came) as first_id, upper(came) as end_id
    from steps where is_only
)

{{ trialhouse.staged('each_only_step', 'only_steps') }},

dated as not materialized (
    select
        records.*,
        coalesce(periods.load_info_sk, only_steps.load_info_sk) as load_info_sk,
        coalesce(periods.source_code_sk, only_steps.source_code_sk) as source_code_sk,
        coalesce(periods.as_of_ts, only_steps.as_of_ts) as valid_from_ts,
        periods.valid_to_ts
    from {{ records }} as records
    left join periods on {{ trialhouse.same(stream + ['row_id'], 'records', 'periods') }}
    left join only_steps
        on {{ trialhouse.same(stream, 'records', 'only_steps') }} and records.row_id >= only_steps.first_id and records.row_id < only_steps.end_id
    where coalesce(periods.as_of_ts, only_steps.as_of_ts) is not null
)
{%- endmacro %}


{#- A query with a `row_id` for each number in a multirange. -#}
{% macro each_row_id(row_ids, columns, relation) -%}
    select {{ trialhouse.listed(columns) }}, generate_series(lower(span), upper(span) - 1) as row_id
    from (select {{ trialhouse.listed(columns) }}, unnest({{ row_ids }}) as span from {{ relation }}) as spans
{%- endmacro %}

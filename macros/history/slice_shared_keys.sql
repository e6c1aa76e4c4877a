{#-
    Rule 2, for keys that several streams hold: time is cut wherever a holder comes or goes, and in each
    slice every column comes from the first holder that has a value. Ends with the CTE `slices`.

    A funder can have thousands of holders, so holders are never joined to each other.
-#}
{% macro slice_shared_keys(e, key, holders) -%}
{%- set staging = trialhouse.schemas().staging -%}
{%- set attributes = e.names | list + e.columns | list %}
{%- set has_dates = 'coalesce(effective_from_dt, effective_to_dt) is not null' %}
ranked as (
    select
        holders.*,
        tsmultirange(tsrange(holders.valid_from_ts, holders.valid_to_ts)) as held,
        row_number() over (
            partition by {{ trialhouse.listed(key, 'holders') }}
            order by
                sources.precedence, holders.valid_from_ts desc,
                holders.stream_study_id collate "C" nulls first, holders.dataset_nm collate "C", holders.sender_nm collate "C" nulls first
        ) as holder_rank
    from {{ holders }} as holders
    left join {{ trialhouse.seed('source') }} as sources on holders.source_code_sk = {{ staging }}.code_key('source', sources.cd)
),

-- A holder has no say while one ahead of it fills the same columns. That leaves a few at any time.
visible as (
    select
        *,
        unnest(held - {{ staging }}.union_of(held) over (
            partition by {{ trialhouse.listed(key) }}, {% for column in attributes %}{{ column }} is null, {% endfor %}{{ has_dates }}
            order by holder_rank
            rows between unbounded preceding and 1 preceding
        )) as period
    from ranked
),

-- Number the instants at which a period starts or ends. An open end is the last.
edges as (
    select
        visible.*,
        dense_rank() over (partition by {{ trialhouse.listed(key, 'visible') }} order by edge.edge_ts) as first_slice
    from visible
    cross join lateral unnest(array[lower(visible.period), upper(visible.period)]) as edge (edge_ts)
),

spans as (
    select
        *,
        lead(first_slice) over (partition by {{ trialhouse.listed(key) }}, holder_rank, lower(period) order by first_slice) as end_slice
    from edges
),

-- One row per holder and slice, and one for the slice that its leaving begins.
spread as (
    select spans.*, numbers.slice, numbers.slice < spans.end_slice as is_present
    from spans
    cross join lateral generate_series(spans.first_slice, spans.end_slice) as numbers (slice)
),

decided as (
    select
        {{ trialhouse.listed(key) }},
        slice,
        bool_or(is_present) as is_held,
        max(case slice when first_slice then lower(period) when end_slice then upper(period) end) as valid_from_ts,
        {% for column in attributes + ['source_code_sk'] -%}
        {{ trialhouse.first_holders(column, column ~ ' is not null') }} as {{ column }},
        {% endfor -%}
        {{ trialhouse.first_holders('effective_from_dt', has_dates) }} as effective_from_dt,
        {{ trialhouse.first_holders('effective_to_dt', has_dates) }} as effective_to_dt,
        -- The delivery behind a slice is the one that brought a holder, or else took one away.
        coalesce(
            {{ trialhouse.first_holders('load_info_sk', 'slice = first_slice and lower(period) = valid_from_ts') }},
            min(end_load_info_sk) filter (where not is_present and upper(period) = valid_to_ts),
            {{ trialhouse.first_holders('load_info_sk', 'true') }}
        ) as load_info_sk
    from spread
    group by {{ trialhouse.listed(key) }}, slice
),

slices as (
    select * from (
        select *, lead(valid_from_ts) over (partition by {{ trialhouse.listed(key) }} order by slice) as valid_to_ts
        from decided
    ) as closed
    where is_held
)
{%- endmacro %}


{% macro first_holders(column, condition) -%}
    (array_agg({{ column }} order by holder_rank) filter (where is_present and {{ condition }}))[1]
{%- endmacro %}

{#-
    Rules 2, 5 and 6: one history per key, out of the histories of the streams that hold it.

    Ends with the CTE `versions`. Most keys have one stream, whose versions stand as they are.
-#}
{% macro merge_streams(name, streams) %}
{%- set e = trialhouse.entity(name) %}
{%- set key = e.identity + ['tenant_sk'] %}
{%- set values = e.names | list + e.kinds | list + ['source_code_sk'] %}
holders as not materialized (
    select * from {{ trialhouse.recent_part(streams, e.lead) }} as streams
),

sole as (
    select
        {{ trialhouse.listed(key + values) }}, valid_from_ts, valid_to_ts, load_info_sk,
        valid_from_ts = max(valid_from_ts) over per_key as is_latest,
        min(stream_sk) over per_key = max(stream_sk) over per_key as is_sole
    from holders
    window per_key as (partition by {{ trialhouse.listed(key) }})
),

shared as (
    select * from holders
    where ({{ trialhouse.listed(key) }}) in (
        select {{ trialhouse.listed(key) }} from holders group by {{ trialhouse.listed(key) }} having min(stream_sk) <> max(stream_sk)
    )
),

{{ trialhouse.slice_shared_keys(e, key, 'shared') }},

{{ trialhouse.join_equal_periods('slices', key, values) }},

merged as (
    select {{ trialhouse.listed(key + values) }}, valid_from_ts, valid_to_ts, load_info_sk, is_latest
    from sole
    where is_sole

    union all

    select
        {{ trialhouse.listed(key + values) }}, valid_from_ts, version_valid_to_ts, load_info_sk,
        valid_from_ts = max(valid_from_ts) over (partition by {{ trialhouse.listed(key) }})
    from joined
    where not continues
),

versions as (
    select
        {{ trialhouse.listed(key + values | reject('eq', 'effective_from_dt') | list) }},
        -- The stand-in comes last, so that it is no part of any comparison.
        coalesce(effective_from_dt, least(cast(valid_from_ts as date), effective_to_dt)) as effective_from_dt,
        valid_from_ts,
        valid_to_ts,
        load_info_sk,
        cast(is_latest as integer) as current_ind
    from merged
    {{ trialhouse.only_from_cut('merged', e.lead) }}
)

{{ trialhouse.recompute_since_cut(e.lead, timelines=e.identity[1:], input=streams) }}
{% for sk in e.sks %}{{ trialhouse.index_on_versions(sk) }} {% endfor %}
{%- endmacro %}


{#- The columns that every atomic history ends with. -#}
{% macro history_columns() -%}
    effective_from_dt,
    effective_to_dt,
    valid_from_ts,
    valid_to_ts,
    load_info_sk,
    source_code_sk,
    tenant_sk,
    current_ind
{%- endmacro %}


{#- It waits for the anchors of its Sks, which stop a run on a collision. -#}
{% macro detail(name, streams) %}
{%- set e = trialhouse.entity(name) %}
with {{ trialhouse.merge_streams(name, streams) }}

select
    {{ trialhouse.listed((e.identity + e.names | list)) }},
    {% for column in trialhouse.own_attributes(e) -%}
    {% if trialhouse.stored_as(e, column) != column -%}
    {{ trialhouse.schemas().staging }}.code_key('{{ e.codes[column] }}', {{ column }}) as {{ trialhouse.stored_as(e, column) }},
    {% elif e.columns[column].startswith('text(') -%}
    cast({{ column }} as varchar{{ e.columns[column][4:] }}) as {{ column }},
    {% else -%}
    {{ column }},
    {% endif -%}
    {% endfor -%}
    {{ trialhouse.history_columns() }}
from versions
{% for parts in e.sks.values() %}{{ trialhouse.wait_for(ref(parts[0])) }}{% endfor %}
{% endmacro %}

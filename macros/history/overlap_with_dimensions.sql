{#-
    Rule 9: a row for each overlap of a link version with one version of each dimension, from the latest
    start to the earliest end. `dimensions` maps each end of the link to its dimension.
-#}
{% macro overlap_with_dimensions(name, link, dimensions, codes) %}
{%- set e = trialhouse.entity(name) %}
{%- for sk, parts in e.ends.items() if sk[:-3] not in dimensions or dimensions | length != e.ends | length %}
    {%- do exceptions.raise_compiler_error(
        'In ' ~ model.original_file_path ~ ', `dimensions` must have one entry for each end of the link: ' ~ e.ends | join(', ') | replace('_sk', '')
    ) %}
{%- endfor %}
{%- set carried = e.identity + trialhouse.link_attributes(e) + ['effective_from_dt', 'effective_to_dt', 'load_info_sk', 'source_code_sk', 'tenant_sk'] %}
{%- set dks = [] %}
with within_0 as not materialized (
    select
        {{ trialhouse.listed(carried) }}, valid_from_ts, valid_to_ts, current_ind, valid_to_ts as link_to_ts
        {% call trialhouse.if_incremental() %}, since_ts {% endcall %}
    from {{ trialhouse.work_or('link', link) }} as link
)
{%- for role, dimension in dimensions.items() %},
{%- set thing = e.ends[role ~ '_sk'][0] %}

within_{{ loop.index }} as (
    select
        {{ trialhouse.listed(carried + dks + ['current_ind', 'link_to_ts'], 'link') }},
        {{ trialhouse.overlapping(thing ~ '_dks', 'versions', 'link') }} as {{ role }}_dk,
        greatest(link.valid_from_ts, {{ trialhouse.overlapping('from_tss', 'versions', 'link') }}) as valid_from_ts,
        -- `least` passes over NULL, so the row is open only if both sides are.
        least(link.valid_to_ts, nullif({{ trialhouse.overlapping('to_tss', 'versions', 'link') }}, 'infinity')) as valid_to_ts
        {% call trialhouse.if_incremental() %}, link.since_ts {% endcall %}
    from within_{{ loop.index0 }} as link
    inner join ({{ trialhouse.timelines(trialhouse.work_or(role, dimension), [thing ~ '_sk', 'tenant_sk'], [thing ~ '_dk']) }}) as versions
        on link.{{ role }}_sk = versions.{{ thing }}_sk and link.tenant_sk = versions.tenant_sk
)
{%- do dks.append(role ~ '_dk') %}
{%- endfor %}

select
    {{ trialhouse.listed(dks + e.identity + trialhouse.link_attributes(e)) }},
    effective_from_dt,
    effective_to_dt,
    valid_from_ts,
    valid_to_ts,
    -- The dimensions cover the whole of a link's time, so its last row is the one that ends with it.
    cast(current_ind = 1 and valid_to_ts is not distinct from link_to_ts as integer) as current_ind,
    load_info_sk,
    source_code_sk,
    tenant_sk
from within_{{ dimensions | length }}
{% call trialhouse.if_incremental() %} where {{ trialhouse.end_of() }} >= since_ts {% endcall %}

{{ trialhouse.bridge_scope(e, link, dimensions, codes) }}
{% for sk in e.ends %}{{ trialhouse.index_on_versions(sk) }} {% endfor %}
{% endmacro %}


{#- A link's attributes as its atomic table holds them: a code or a named thing by its key. -#}
{% macro link_attributes(e) %}
    {% set attributes = e.names | list %}
    {% for column in trialhouse.own_attributes(e) %}
        {% do attributes.append(trialhouse.stored_as(e, column)) %}
    {% endfor %}
    {% do return(attributes) %}
{% endmacro %}


{#-
    A bridge is recomputed by its first end, from the time at which a link, either side's version or a
    code changed. Each of its rows stands by itself, so the cut need not go back any further.
-#}
{% macro bridge_scope(e, link, dimensions, codes) %}
{% call trialhouse.work_table('scope') %} {{ trialhouse.changed_keys(link, e.lead) }} {% endcall %}

{% for role, dimension in dimensions.items() %}
{% call trialhouse.earliest_times('moved_' ~ role) %} {{ trialhouse.changed_keys(dimension, e.ends[role ~ '_sk'][0] ~ '_sk') }} {% endcall %}
{% endfor %}
{% call trialhouse.work_table('codes') %} {{ trialhouse.changed_keys(codes, 'code_sk', as_they_are=true) }} {% endcall %}
{{ trialhouse.in_work_tables(codes) }}

{% call trialhouse.earliest_times('cuts') %}
    select scope_key, tenant_sk, since_ts from {{ trialhouse.work('scope') }}
    {% for role in dimensions %}
    union all
    select {{ e.lead }}, tenant_sk, since_ts from ({{ trialhouse.versions_since('moved_' ~ role, link, role ~ '_sk') }}) as moved
    {% endfor %}
    union all
    select {{ e.lead }}, tenant_sk, timestamp '-infinity' from {{ link }}
    where
        {{ trialhouse.work_has_rows('codes') }}
        and array[{% for column in e.codes %}{{ trialhouse.stored_as(e, column) }}{{ ', ' if not loop.last }}{% endfor %}]::bigint[] && {{ trialhouse.work_list('codes') }}
{% endcall %}

{% call trialhouse.work_table('link') %} {{ trialhouse.versions_since('cuts', link, e.lead) }} {% endcall %}
{% call trialhouse.work_table('stale') %} {{ trialhouse.versions_since('cuts', this, e.lead) }} {% endcall %}

{% for role, dimension in dimensions.items() %}
{% call trialhouse.earliest_times('cuts_' ~ role) %} select {{ role }}_sk as scope_key, tenant_sk, since_ts from {{ trialhouse.work('link') }} {% endcall %}
{% call trialhouse.work_table(role) %} {{ trialhouse.versions_since('cuts_' ~ role, dimension, e.ends[role ~ '_sk'][0] ~ '_sk') }} {% endcall %}
{% endfor %}
{% endmacro %}

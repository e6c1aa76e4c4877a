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
{#- `least` passes over NULL, so the row is open only if every side is. #}
{%- set valid_to_ts = 'least(link.valid_to_ts, ' ~ dimensions | join('.valid_to_ts, ') ~ '.valid_to_ts)' %}
select
    {% for role in dimensions -%}
    {{ role }}.{{ e.ends[role ~ '_sk'][0] }}_dk as {{ role }}_dk,
    {% endfor -%}
    {{ trialhouse.listed(e.identity + trialhouse.link_attributes(e), 'link') }},
    link.effective_from_dt,
    link.effective_to_dt,
    greatest({% for alias in ['link'] + dimensions | list %}{{ alias }}.valid_from_ts{{ ', ' if not loop.last }}{% endfor %}) as valid_from_ts,
    {{ valid_to_ts }} as valid_to_ts,
    -- The dimensions cover the whole of a link's time, so its last row is the one that ends with it.
    cast(link.current_ind = 1 and {{ valid_to_ts }} is not distinct from link.valid_to_ts as integer) as current_ind,
    link.load_info_sk,
    link.source_code_sk,
    link.tenant_sk
from {{ trialhouse.work_or('link', link) }} as link
{%- set joined = ['link'] %}
{%- for role, dimension in dimensions.items() %}
{%- set sk = e.ends[role ~ '_sk'][0] ~ '_sk' %}
inner join {{ trialhouse.work_or(role, dimension) }} as {{ role }}
    on
        link.{{ role }}_sk = {{ role }}.{{ sk }}
        and link.tenant_sk = {{ role }}.tenant_sk
        {%- for other in joined %}
        and {{ role }}.valid_from_ts < {{ trialhouse.end_of(other) }}
        and {{ other }}.valid_from_ts < {{ trialhouse.end_of(role) }}
        {%- endfor %}
{%- do joined.append(role) %}
{%- endfor %}
{% call trialhouse.if_incremental() %} where coalesce({{ valid_to_ts }}, 'infinity') >= link.since_ts {% endcall %}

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

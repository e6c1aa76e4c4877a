{#-
    Rule 9: a row for each overlap of a link version with one version of each dimension, from the latest
    start to the earliest end. `dimensions` maps each end of the link to its dimension.
-#}
{% macro overlap_with_dimensions(name, link, dimensions, codes) %}
{%- set e = entity(name) %}
{{ bridge_scope(e, link, dimensions, codes) }}
{% for sk in e.ends %}{{ index_on(sk) }} {% endfor %}

select
    {% for role in dimensions -%}
    {{ role }}.{{ entity(e.ends[role ~ '_sk'][0]).thing }}_dk as {{ role }}_dk,
    {% endfor -%}
    {{ listed(e.identity + link_attributes(e), 'link') }},
    link.effective_from_dt,
    link.effective_to_dt,
    greatest({% for alias in ['link'] + dimensions | list %}{{ alias }}.valid_from_ts{{ ', ' if not loop.last }}{% endfor %}) as valid_from_ts,
    -- `least` passes over NULL, so the row is open only if every side is.
    least({% for alias in ['link'] + dimensions | list %}{{ alias }}.valid_to_ts{{ ', ' if not loop.last }}{% endfor %}) as valid_to_ts,
    link.load_info_sk,
    link.source_code_sk,
    link.tenant_sk
from {{ work_or('link', link) }} as link
{%- set joined = ['link'] %}
{%- for role, dimension in dimensions.items() %}
{%- set sk = e.ends[role ~ '_sk'][0] ~ '_sk' %}
inner join {% call part_of(dimension, role) %}
    ({{ sk }}, tenant_sk) in (select {{ role }}_sk, tenant_sk from {{ work('link') }})
{% endcall %} as {{ role }}
    on
        link.{{ role }}_sk = {{ role }}.{{ sk }}
        and link.tenant_sk = {{ role }}.tenant_sk
        {%- for other in joined %}
        and {{ role }}.valid_from_ts < coalesce({{ other }}.valid_to_ts, 'infinity')
        and {{ other }}.valid_from_ts < coalesce({{ role }}.valid_to_ts, 'infinity')
        {%- endfor %}
{%- do joined.append(role) %}
{%- endfor %}
{% endmacro %}


{#- A link's attributes as its atomic table holds them: a code or a named thing by its key. -#}
{% macro link_attributes(e) %}
    {% set named_by = e.names.values() | map('last') | list %}
    {% set attributes = e.names | list %}
    {% for column in e.columns if column not in named_by %}
        {% do attributes.append(column[:-3] ~ '_code_sk' if column.endswith('_cd') else column) %}
    {% endfor %}
    {% do return(attributes) %}
{% endmacro %}


{#- A bridge is recomputed by its first end: wherever a link, either side's version or a code changed. -#}
{% macro bridge_scope(e, link, dimensions, codes) %}
{% call work_table('scope') %} {{ changed_keys(link, e.lead) }} {% endcall %}

{% for role, dimension in dimensions.items() %}
{% call work_table('moved_' ~ role) %} {{ changed_keys(dimension, e.ends[role ~ '_sk'][0] ~ '_sk') }} {% endcall %}
{% endfor %}
{% call work_table('codes') %} {{ changed_keys(codes, 'code_sk') }} {% endcall %}

{% call work_table('leads') %}
    select scope_key, tenant_sk from {{ work('scope') }}
    {% for role in dimensions %}
    union
    select {{ e.lead }}, tenant_sk from {{ link }} where {{ in_scope(role ~ '_sk', 'moved_' ~ role) }}
    {% endfor %}
    union
    select {{ e.lead }}, tenant_sk from {{ link }}
    where
        {{ work_has_rows('codes') }}
        and array[{{ listed((e.identity + link_attributes(e)) | select('in', code_columns())) }}]::bigint[] && {{ work_list('codes') }}
{% endcall %}

{% call work_table('link') %} select * from {{ link }} where {{ in_scope(e.lead, 'leads') }} {% endcall %}
{% call work_table('stale') %} select * from {{ this }} where {{ in_scope(e.lead, 'leads') }} {% endcall %}
{% endmacro %}


{% macro code_columns() %}
    {% do return(['relationship_type_code_sk', 'checkpoint_code_sk', 'join_code_sk']) %}
{% endmacro %}

{% macro key_columns(e) -%}
    {%- set staging = trialhouse.schemas().staging -%}
    {% for sk, parts in e.sks.items() -%}
    {{ staging }}.{{ parts[0] }}_key(tenant_sk, {{ trialhouse.listed(parts[1:]) }}) as {{ sk }}{{ ',' if not loop.last }}
    {% endfor -%}
    {% if e.ends -%}
    -- Nearly all links are of this type, and a constant is hashed only once.
    , case
        when relationship_type_cd = 'PARTICIPANT' then {{ staging }}.code_key('relationship_type', 'PARTICIPANT')
        else {{ staging }}.code_key('relationship_type', relationship_type_cd)
    end as relationship_type_code_sk
    {%- endif %}
{%- endmacro %}


{#- A key column of a feed or live table, with what a blank stands for. -#}
{% macro defaulted(e, column) -%}
    {%- set default = e.default.get(column) -%}
    {%- if default is none -%} {{ column }}
    {%- elif default in e.key -%} coalesce({{ column }}, {{ default }})
    {%- else -%} coalesce({{ column }}, '{{ default }}')
    {%- endif -%}
{%- endmacro %}

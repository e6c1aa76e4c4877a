{#-
    Rule 7: every key of the thing that a row of `named_by` names.
    `named_by` maps each entity that can name the thing to that entity's stream history.
-#}
{% macro anchor(name, named_by) %}
{%- set e = entity(name) %}
{{ recompute_by(e.lead) }}
{% if 'study_id' in e.key %}{{ index_on('study_id') }}{% endif %}

with named as (
    {% set selects = [] %}
    {%- for other, streams in named_by.items() %}
    {%- for sk, parts in entity(other).sks.items() if parts[0] == e.thing %}
    {{ 'union all' if selects }}{% do selects.append(sk) %}
    select
        {{ sk }} as {{ e.lead }},
        {% for column, part in zip(e.key, parts[1:]) %}{{ part }} as {{ column }}, {% endfor %}
        tenant_sk,
        load_info_sk
    from {{ changed_part(streams, sk) }} as streams
    {%- endfor %}
    {%- endfor %}
),

{{ one_row_per_key(e, 'named') }}
{% endmacro %}


{#- Rule 11: two natural keys with one Sk stop the run. -#}
{% macro one_row_per_key(e, named) -%}
distinct_keys as (
    select
        {{ e.lead }},
        {{ listed(e.key) }},
        tenant_sk,
        min(load_info_sk) as load_info_sk,
        lag(row({{ listed(e.key) }})) over (partition by {{ e.lead }}, tenant_sk) as other_key
    from {{ named }}
    group by {{ e.lead }}, tenant_sk, {{ listed(e.key) }}
)

select {{ e.lead }}, {{ listed(e.key) }}, tenant_sk, load_info_sk
from distinct_keys
where case
    when other_key is null then true
    else staging.stop_on_collision('{{ e.thing }}', cast(other_key as text), cast(row({{ listed(e.key) }}) as text))
end
{%- endmacro %}

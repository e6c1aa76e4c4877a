{#- An object's `id` is local to one file. The name is cut so that two of them fit in a key. -#}
{% macro usdm_name(object) -%}
    left(coalesce({{ trialhouse.json_text(object, 'name') }}, {{ trialhouse.json_text(object, 'label') }}, '(unnamed)'), 200)
{%- endmacro %}


{#- A name is often a short code. -#}
{% macro usdm_label(object) -%}
    coalesce({{ trialhouse.json_text(object, 'label') }}, {{ trialhouse.json_text(object, 'name') }})
{%- endmacro %}


{#- CDISC's tools write a hyphen for none. -#}
{% macro usdm_description(object) -%}
    nullif({{ trialhouse.json_text(object, 'description') }}, '-')
{%- endmacro %}


{#- The object in `collection` of `owner` that the attribute `reference` of `object` points at. -#}
{% macro usdm_target(object, reference, owner, collection) -%}
    jsonb_path_query_first(
        {{ owner }}, '$.{{ collection }} ? (@.id == $id && @.id != null)', jsonb_build_object('id', {{ object }} -> '{{ reference }}')
    )
{%- endmacro %}


{% macro usdm_index(owner, path, attribute='id') -%}
    (
        select jsonb_object_agg(cast(found.body -> '{{ attribute }}' as text), found.body order by found.seq desc)
        from {{ trialhouse.json_objects(owner, path, 'found') }}
        where found.body -> '{{ attribute }}' <> 'null'
    )
{%- endmacro %}


{#- The kinds' codes changed between releases, and their words did not. -#}
{% macro usdm_title(version, kind) -%}
    {{ trialhouse.json_text(version, 'titles ? (@.type.decode like_regex "' ~ kind ~ '" flag "i").text') }}
{%- endmacro %}


{#- Between USDM 3 and 4, quantity and range had an attribute each. -#}
{% macro usdm_enrolment(population, end='maxValue') -%}
    coalesce(
        {%- for path in ['.value', 'Quantity.value', '.' ~ end ~ '.value', '.' ~ end, 'Range.' ~ end ~ '.value', 'Range.' ~ end, ''] %}
        {{ trialhouse.json_text(population, 'plannedEnrollmentNumber' ~ path) }}{{ ',' if not loop.last }}
        {%- endfor %}
    )
{%- endmacro %}


{#- No function in `staging`, so that readers of `reporting` can work it out too. -#}
{% macro usdm_minutes(duration) -%}
    {%- set amount = '([0-9]{1,12}(?:[.][0-9]{1,12})?)' -%}
    {%- set minutes = 'round(sum(cast(part.amount as numeric) * part.seconds) / 60)' -%}
    (
        select case when {{ minutes }} <= 2147483647 then cast({{ minutes }} as integer) end
        from unnest(
            regexp_match(
                replace(upper(({{ duration }}) collate "C"), ',', '.') collate "default",
                '^[+-]?P{% for unit in 'YMWD' %}(?:{{ amount }}{{ unit }})?{% endfor %}(?:T{% for unit in 'HMS' %}(?:{{ amount }}{{ unit }})?{% endfor %})?$'
            ),
            array[365 * 86400, 30 * 86400, 7 * 86400, 86400, 3600, 60, 1]
        ) as part (amount, seconds)
    )
{%- endmacro %}


{% macro usdm_items(design, alias) -%}
    jsonb_to_recordset({{ design }}.items)
    as {{ alias }} (activity_id text, type_cd text, timeline_id text, seq integer, body jsonb)
{%- endmacro %}


{% macro usdm_conditions(design, alias) -%}
    jsonb_to_recordset({{ design }}.conditions) as {{ alias }} (result_id text, result_descr text, body jsonb)
{%- endmacro %}

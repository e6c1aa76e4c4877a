{#- An entry of the entity list in dbt_project.yml, with everything that follows from it. -#}
{% macro entity(name) %}
    {% set declared = var('entities')[name] %}
    {% set thing = declared.get('thing', name) %}
    {% set ends = declared.get('ends', {}) %}
    {% set columns = declared.get('columns', {}) %}
    {% set own_sks = ends or {thing ~ '_sk': [thing] + declared['key']} %}
    {% do return({
        'name': name,
        'thing': thing,
        'key': declared['key'],
        'blank': declared.get('blank', []),
        'default': declared.get('default', {}),
        'ends': ends,
        'names': declared.get('names', {}),
        'columns': columns,
        'kinds': dict(columns, effective_from_dt='first_day', effective_to_dt='last_day'),
        'sks': dict(own_sks, **declared.get('names', {})),
        'identity': own_sks | list + (['relationship_type_code_sk'] if ends else []),
        'lead': own_sks | first,
    }) %}
{% endmacro %}


{#- A column list, each name led by `alias` if one is given. -#}
{% macro listed(columns, alias=none) -%}
    {% for column in columns %}{{ alias ~ '.' if alias }}{{ column }}{{ ', ' if not loop.last }}{% endfor %}
{%- endmacro %}


{#- A join condition on columns that have the same name on both sides. -#}
{% macro same(columns, left, right) -%}
    {% for column in columns %}{{ ' and ' if not loop.first }}{{ left }}.{{ column }} = {{ right }}.{{ column }}{% endfor %}
{%- endmacro %}

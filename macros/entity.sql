{#- An entry of the entity list in dbt_project.yml, with everything that follows from it. -#}
{% macro entity(name) %}
    {% set declared = trialhouse.setting('entities')[name] %}
    {% set thing = declared.get('thing', name) %}
    {% set ends = declared.get('ends', {}) %}
    {% set columns = declared.get('columns', {}) %}
    {% set own_sks = ends or {thing ~ '_sk': [thing] + declared['key']} %}
    {% set codes = {'relationship_type_cd': 'relationship_type'} if ends else {} %}
    {% for column in columns if ends and column[:-3] in trialhouse.setting('code_lists') %}
        {% do codes.update({column: column[:-3]}) %}
    {% endfor %}
    {% do return({
        'name': name,
        'thing': thing,
        'key': declared['key'],
        'blank': declared.get('blank', []),
        'default': declared.get('default', {}),
        'ends': ends,
        'names': declared.get('names', {}),
        'columns': columns,
        'codes': codes,
        'kinds': dict(columns, effective_from_dt='first_day', effective_to_dt='last_day'),
        'sks': dict(own_sks, **declared.get('names', {})),
        'identity': own_sks | list + (['relationship_type_code_sk'] if ends else []),
        'lead': own_sks | first,
    }) %}
{% endmacro %}

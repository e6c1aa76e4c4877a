{% macro entity(name) %}
    {#- Many macros ask, so the answer is kept for the run, or else for as long as the node's context lasts. #}
    {% set known = graph.get(invocation_id, context).setdefault('trialhouse_entities', {}) %}
    {% if name not in known %}
        {% do known.update({name: trialhouse.read_entity(name)}) %}
    {% endif %}
    {% do return(known[name]) %}
{% endmacro %}


{#- An entry of the catalogue, with the columns that the host adds to it. -#}
{% macro catalogue_entry(name) %}
    {% set declared = trialhouse.setting('entities').get(name) %}
    {% if not declared %}
        {% do exceptions.raise_compiler_error('The catalogue has no entity `' ~ name ~ '`. Add it under `entities:` in dbt_project.yml.') %}
    {% endif %}
    {% set extras = trialhouse.extra_columns(name) %}
    {% do return(dict(declared, columns=dict(declared.get('columns', {}), **extras)) if extras else declared) %}
{% endmacro %}


{% macro read_entity(name) %}
    {% set declared = trialhouse.catalogue_entry(name) %}
    {% set thing = declared.get('thing', name) %}
    {% set key, ends, names = declared.get('key', []), declared.get('ends', {}), declared.get('names', {}) %}
    {% set own_sks = ends or {thing ~ '_sk': [thing] + key} %}

    {% set columns, blinded = {}, [] %}
    {% set codes = {'relationship_type_cd': 'relationship_type'} if ends else {} %}
    {% for column, given in declared.get('columns', {}).items() %}
        {% set facts = given if given is mapping else {'kind': given} %}
        {% do columns.update({column: facts.get('kind', 'text(80)' if 'codes' in facts else 'text') | string}) %}
        {% do codes.update({column: facts.codes}) if 'codes' in facts %}
        {% do blinded.append(column) if facts.get('blinded', declared.get('blinded')) %}
    {% endfor %}

    {% do return({
        'name': name,
        'thing': thing,
        'key': key,
        'blank': declared.get('blank', []),
        'default': declared.get('default', {}),
        'ends': ends,
        'names': names,
        'keeps_keys': declared.get('keeps_keys', false),
        'columns': columns,
        'codes': codes,
        'blinded': blinded,
        'is_blinded': declared.get('blinded', false),
        'kinds': dict(columns, effective_from_dt='first_day', effective_to_dt='last_day'),
        'sks': dict(own_sks, **names),
        'identity': own_sks | list + (['relationship_type_code_sk'] if ends else []),
        'lead': own_sks | first,
        'history': name if ends or thing != name else name ~ '_detail',
    }) %}
{% endmacro %}


{#- The column of the atomic history that holds an attribute. A link holds a code by its key. -#}
{% macro stored_as(e, column) %}
    {% do return(column[:-3] ~ '_code_sk' if e.ends and column in e.codes else column) %}
{% endmacro %}


{#- The attributes that the atomic history holds: all but those that only serve to name another thing. -#}
{% macro own_attributes(e) %}
    {% do return(e.columns | reject('in', e.names.values() | map('last') | list) | list) %}
{% endmacro %}

{#- The lists that follow from the catalogue, so that no model has to repeat it. -#}

{% macro entities() %}
    {% set all = [] %}
    {% for name in trialhouse.setting('entities') %}
        {% do all.append(trialhouse.entity(name)) %}
    {% endfor %}
    {% do return(all) %}
{% endmacro %}


{% macro things() %}
    {% do return(trialhouse.entities() | rejectattr('ends') | list) %}
{% endmacro %}


{% macro links() %}
    {% do return(trialhouse.entities() | selectattr('ends') | list) %}
{% endmacro %}


{#- Each Sk that names `thing`, its own among them: (the entity, the Sk, the columns of the natural key). -#}
{% macro mentions_of(thing) %}
    {% set found = [] %}
    {% for e in trialhouse.entities() %}
        {% for sk, parts in e.sks.items() if parts[0] == thing %}
            {% do found.append((e, sk, parts[1:])) %}
        {% endfor %}
    {% endfor %}
    {% do return(found) %}
{% endmacro %}


{#- The same, for those that are an end of a link. -#}
{% macro link_ends_at(thing) %}
    {% set found = [] %}
    {% for e, sk, columns in trialhouse.mentions_of(thing) if sk in e.ends %}
        {% do found.append((e, sk, columns)) %}
    {% endfor %}
    {% do return(found) %}
{% endmacro %}


{% macro linked_things() %}
    {% set found = [] %}
    {% for e in trialhouse.things() if trialhouse.link_ends_at(e.thing) %}
        {% do found.append(e) %}
    {% endfor %}
    {% do return(found) %}
{% endmacro %}


{% macro study_columns(e) %}
    {% set direct, within = [], [] %}
    {% for parts in e.sks.values() %}
        {% do (direct if parts[0] == 'study' else within).extend(parts[1:]) %}
    {% endfor %}
    {% do return(direct | reject('in', within) | list) %}
{% endmacro %}


{% macro stream_of(e) %}
    {% do return(ref('int_' ~ e.name ~ '_stream')) %}
{% endmacro %}


{#- The list that the key in a column such as `join_code_sk` must be in. -#}
{% macro code_list_of(table_name, column) %}
    {% for e in trialhouse.links() if table_name in [e.name, e.name ~ '_bridge'] and column[:-8] ~ '_cd' in e.codes %}
        {% do return(e.codes[column[:-8] ~ '_cd']) %}
    {% endfor %}
    {% do return(column[:-8]) %}
{% endmacro %}

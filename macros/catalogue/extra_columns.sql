{#- The columns that `trialhouse_columns` adds to an entity, as they are declared. What `check_extra_columns` refuses is left out. -#}
{% macro extra_columns(name) %}
    {% set all = trialhouse.host_setting('trialhouse_columns') %}
    {% set given = all.get(name) if all is mapping else none %}
    {% set found = {} %}
    {% for column in (given if given is mapping else []) if column is string %}{% do found.update({column: given[column]}) %}{% endfor %}
    {% do return(found) %}
{% endmacro %}


{#- For the `select` of a bridge: each extra column of the link, and a comma. -#}
{% macro extra_columns_of(name, alias) -%}
    {% for column in trialhouse.extra_columns(name) %}{{ alias }}.{{ column }}, {% endfor %}
{%- endmacro %}


{#- No YAML lists the extra columns, so they join the contract of an entity's history, dimension or bridge here. -#}
{% macro extend_contract() %}
    {% for name in trialhouse.host_setting('trialhouse_columns') or {} if model.package_name == 'trialhouse' %}
        {% set e = trialhouse.entity(name) %}
        {% for column in trialhouse.extra_columns(name) if column in trialhouse.public_tables(e).get(model.name, []) %}
            {% do model.columns.update({column: {'name': column, 'data_type': trialhouse.contracted_type(e.columns[column]), 'constraints': []}}) %}
        {% endfor %}
    {% endfor %}
{% endmacro %}


{% macro check_extra_columns() %}
    {% set all, catalogue = trialhouse.host_setting('trialhouse_columns'), trialhouse.setting('entities') %}
    {% set specified = ['biologic_entity_study_subject', 'arm_study_protocol', 'study_resource', 'activity_activity', 'study_legal_sponsor'] %}
    {% set problems = [] if all is none or all is mapping else ['It must give columns by entity, as in {study_subject: {referral_cd: text}}.'] %}
    {% for name, columns in (all if all is mapping else {}).items() %}
        {% if name not in catalogue %}
            {% do problems.append('`' ~ name ~ '` is none of ' ~ catalogue | reject('in', specified) | join(', ')) %}
        {% elif name in specified %}
            {% do problems.append(name ~ ": its table follows IBM's model column for column, and takes no other") %}
        {% elif columns is not mapping or columns | reject('string') | list %}
            {% do problems.append(name ~ ' needs a name and a kind for each column, as in {referral_cd: text}') %}
        {% else %}
            {% for problem in trialhouse.extra_column_problems(trialhouse.entity(name), columns, catalogue[name]) %}
                {% do problems.append(name ~ ': ' ~ problem) %}
            {% endfor %}
        {% endif %}
    {% endfor %}
    {% if problems %}
        {% do exceptions.raise_compiler_error('Correct the var trialhouse_columns.' ~ trialhouse.some_lines(problems, 20)) %}
    {% endif %}
{% endmacro %}


{% macro extra_column_problems(e, columns, declared) %}
    {% set problems = [] %}
    {% for column in columns %}
        {% if column in declared.get('columns', {}) %}
            {% do problems.append('it has `' ~ column ~ '` already') %}
        {% elif e.ends and column in e.codes %}
            {% do problems.append(column ~ ' cannot have `codes`, since the bridge would not look them up') %}
        {% else %}
            {% do problems.extend(trialhouse.column_problems(e, {column: columns[column]})) %}
        {% endif %}
    {% endfor %}
    {#- A row and its two dates are built as JSON, by a function that takes up to 100 arguments. #}
    {% if e.columns | length > 48 %}
        {% do problems.append('it has room for ' ~ (48 - declared.get('columns', {}) | length) ~ ' more columns') %}
    {% endif %}
    {% do return(problems) %}
{% endmacro %}

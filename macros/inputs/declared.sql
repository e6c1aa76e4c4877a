{#- The host's models that `trialhouse_inputs` names, with what each entry leaves unsaid. docs/inputs.md has the fields. -#}
{% macro inputs(entity=none, kinds=['current', 'changes', 'versions']) %}
    {% set found = [] %}
    {% for entry in trialhouse.host_setting('trialhouse_inputs') or [] if entry is mapping and entity in [none, entry.get('entity')] and entry.get('kind') in kinds %}
        {% do found.append(dict({'sender': project_name, 'tenant': 'default', 'cursor': none}, **entry)) %}
    {% endfor %}
    {% do return(found) %}
{% endmacro %}


{% macro is_input(id) %}
    {% do return(id.split('.')[1] == project_name and id.split('.')[2] in trialhouse.inputs() | map(attribute='model')) %}
{% endmacro %}


{% macro wait_for_inputs(entity=none, kinds=['current', 'changes', 'versions']) -%}
    {%- do trialhouse.check_inputs() if not execute -%}
    {%- for input in trialhouse.inputs(entity, kinds) %}{{ trialhouse.wait_for(ref(project_name, input.model)) }}{% endfor -%}
{%- endmacro %}


{#- Refuses a list that makes no sense, while dbt parses. -#}
{% macro check_inputs() %}
    {% set entries, problems = trialhouse.host_setting('trialhouse_inputs') or [], [] %}
    {% set fields = ['model', 'entity', 'kind', 'sender', 'tenant', 'cursor'] %}
    {% for entry in entries if entries is not mapping and entries is not string %}
        {% set entry = entry if entry is mapping else {} %}
        {% set name = entry.get('model') or 'entry ' ~ loop.index %}
        {% for field in fields[:3] if field not in entry %}
            {% do problems.append(name ~ ': it needs `' ~ field ~ '`') %}
        {% endfor %}
        {% for field, value in entry.items() %}
            {% if field not in fields %}
                {% do problems.append(name ~ ': `' ~ field ~ '` is none of ' ~ fields | join(', ')) %}
            {% elif value is not string or not modules.re.fullmatch('\\S(.{0,198}\\S)?', value) %}
                {% do problems.append(name ~ ': `' ~ field ~ '` must be text of 1 to 200 characters, with no space at its ends') %}
            {% elif '{{' in value %}
                {% do problems.append(name ~ ': `' ~ field ~ '` has Jinja, which dbt does not render in a var') %}
            {% elif field == 'entity' and value not in trialhouse.setting('entities') %}
                {% do problems.append(name ~ ': `' ~ value ~ '` is none of ' ~ trialhouse.setting('entities') | join(', ')) %}
            {% elif field == 'kind' and value not in ['current', 'changes', 'versions'] %}
                {% do problems.append(name ~ ': `' ~ value ~ '` is none of current, changes, versions') %}
            {% elif field == 'cursor' and entry.get('kind') != 'changes' %}
                {% do problems.append(name ~ ': only a log, of the kind `changes`, can have a cursor') %}
            {% endif %}
        {% endfor %}
        {% if 'model' in entry and entries[:loop.index0] | selectattr('model', 'eq', name) | selectattr('entity', 'eq', entry.get('entity')) | list %}
            {% do problems.append(name ~ ': it is listed twice for ' ~ entry.get('entity')) %}
        {% endif %}
    {% else %}
        {% do problems.append('it must be a list') if entries %}
    {% endfor %}
    {% if problems %}
        {% do exceptions.raise_compiler_error('Correct the var trialhouse_inputs.' ~ trialhouse.some_lines(problems, 20)) %}
    {% endif %}
{% endmacro %}

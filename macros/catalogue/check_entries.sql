{#- Refuses a catalogue that contradicts itself. The hook `begin_run` calls it while dbt parses. -#}
{% macro check_catalogue_entries() %}
    {% do trialhouse.check_extra_columns() %}
    {% do trialhouse.check_host_seeds() %}
    {% set problems = [] %}
    {% for name, declared in trialhouse.setting('entities').items() %}
        {% for problem in trialhouse.entry_problems(trialhouse.entity(name), declared) + trialhouse.column_problems(trialhouse.entity(name), declared.get('columns', {})) %}
            {% do problems.append(name ~ ': ' ~ problem) %}
        {% endfor %}
    {% endfor %}
    {% if problems %}
        {% do exceptions.raise_compiler_error('Correct the catalogue, under `entities:` in dbt_project.yml.' ~ trialhouse.some_lines(problems, 20)) %}
    {% endif %}
{% endmacro %}


{% macro entry_problems(e, declared) %}
    {% set problems = [] %}
    {% set fields = ['thing', 'key', 'blank', 'default', 'ends', 'names', 'keeps_keys', 'blinded', 'columns'] %}
    {% for field in declared if field not in fields %}
        {% do problems.append('`' ~ field ~ '` is none of ' ~ fields | join(', ')) %}
    {% endfor %}
    {% if not e.key %}
        {% do problems.append('it needs a `key`') %}
    {% endif %}
    {#- PostgreSQL cuts a name at 63 bytes, and the longest is that of an index of its stream. #}
    {% if not modules.re.fullmatch('[a-z][a-z0-9_]{0,35}', e.name) %}
        {% do problems.append('its name must be up to 36 small letters, digits and _') %}
    {% endif %}

    {% for sk, parts in dict(e.ends, **e.names).items() %}
        {% set named = trialhouse.things() | selectattr('thing', 'eq', parts[0]) | first %}
        {% if not sk.endswith('_sk') %}
            {% do problems.append(sk ~ ' must end in _sk') %}
        {% elif not named %}
            {% do problems.append(sk ~ ' names `' ~ parts[0] ~ '`, which is no thing of the catalogue') %}
        {% elif parts[1:] | length != named.key | length %}
            {% do problems.append(sk ~ ' needs a column for each of ' ~ named.key | join(', ')) %}
        {% endif %}
        {% for column in parts[1:] if column not in e.key + (e.columns | list if sk in e.names else []) %}
            {% do problems.append(sk ~ ' is made from ' ~ column ~ ', which is not in its key') %}
        {% endfor %}
    {% endfor %}

    {% if e.ends %}
        {% set in_ends = e.ends.values() | sum(start=['relationship_type_cd']) %}
        {% for column in e.key if column not in in_ends %}
            {% do problems.append(column ~ ' is in its key, but in none of its ends') %}
        {% endfor %}
        {% if 'relationship_type_cd' not in e.key %}
            {% do problems.append("a link's key needs relationship_type_cd") %}
        {% endif %}
    {% endif %}
    {% do return(problems) %}
{% endmacro %}


{% macro column_problems(e, columns) %}
    {% set problems = [] %}
    {% for column, given in columns.items() %}
        {% set kind, reason = e.columns[column], trialhouse.name_problem(e, column) %}
        {% if reason %}
            {% do problems.append('no column can be called `' ~ column ~ '`, since ' ~ reason) %}
        {% endif %}
        {% if given is mapping and given.get('blinded', false) is not boolean %}
            {% do problems.append(column ~ ' must have true or false as `blinded`') %}
        {% endif %}
        {% for fact in given if given is mapping and fact not in ['kind', 'codes', 'blinded'] %}
            {% do problems.append(column ~ ' has `' ~ fact ~ '`, which is none of kind, codes, blinded') %}
        {% endfor %}
        {% if not modules.re.fullmatch('text|text\\([1-9][0-9]*\\)|dtc|integer|number|indicator', kind) %}
            {% do problems.append(column ~ ' is `' ~ kind ~ '`, which is none of text, text(n), dtc, integer, number, indicator') %}
        {% endif %}
        {% if column in e.codes and e.codes[column] not in trialhouse.setting('code_lists') %}
            {% do problems.append(column ~ ' draws on `' ~ e.codes[column] ~ '`, which is not under `code_lists:`') %}
        {% elif column in e.codes and (kind != 'text(80)' or not column.endswith('_cd')) %}
            {% do problems.append(column ~ ' holds a code, so its name must end in _cd and its kind be text(80)') %}
        {% endif %}
        {% if column in e.blinded and (column in e.codes or column not in trialhouse.own_attributes(e)) %}
            {% do problems.append(column ~ ' cannot be blinded, since every role reads the codes and ids that it would bring') %}
        {% endif %}
    {% endfor %}
    {% do return(problems) %}
{% endmacro %}

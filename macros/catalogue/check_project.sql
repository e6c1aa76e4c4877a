{#-
    Refuses a run while the project's files lack something that the catalogue calls for, and names the
    file. dbt shows a macro the YAML only after it has parsed, so this is the first step of a run.
-#}
{% macro check_project_against_catalogue() %}
    {% set problems = [] %}
    {% for e in trialhouse.entities() %}
        {% for name, columns in trialhouse.public_tables(e).items() %}
            {% set node = graph.nodes.get('model.trialhouse.' ~ name) %}
            {% if node %}
                {% do problems.extend(trialhouse.contract_problems(e, node, columns)) %}
            {% elif not name.endswith('_dimension') or trialhouse.link_ends_at(e.thing) %}
                {% set layer = 'dimensional' if name.endswith(('_dimension', '_bridge')) else 'atomic' %}
                {% do problems.append('models/' ~ layer ~ '/' ~ e.name ~ '/' ~ name ~ '.sql is missing') %}
            {% endif %}
        {% endfor %}
        {% do problems.extend(trialhouse.unread_staging(e)) %}
    {% endfor %}

    {% set tested = graph.nodes.values() | selectattr('test_metadata') | selectattr('test_metadata.name', 'eq', 'covers_link') | map(attribute='attached_node') | list %}
    {% for e in trialhouse.links() if project_name == 'trialhouse' %}
        {% set bridge = graph.nodes.get('model.trialhouse.' ~ e.name ~ '_bridge') %}
        {% if bridge and bridge.unique_id not in tested %}
            {% do problems.append(trialhouse.yaml_of(bridge) ~ ' must give ' ~ bridge.name ~ ' the test covers_link') %}
        {% endif %}
    {% endfor %}

    {% if problems %}
        {% do exceptions.raise_compiler_error(
            'The catalogue in dbt_project.yml and these files disagree, so nothing was run:' ~ trialhouse.some_lines(problems, 20)
        ) %}
    {% endif %}
{% endmacro %}


{#- An entity's tables in `atomic` and `dimensional`, each with the columns that come from the catalogue. -#}
{% macro public_tables(e) %}
    {% set held = e.sks | list %}
    {% for column in (['relationship_type_cd'] if e.ends else []) + trialhouse.own_attributes(e) %}
        {% do held.append(trialhouse.stored_as(e, column)) %}
    {% endfor %}
    {% if e.ends %}
        {% do return({e.history: held, e.name ~ '_bridge': held + e.codes | list}) %}
    {% endif %}
    {% do return({e.thing: [e.lead] + e.key, e.history: held, e.name ~ '_dimension': [e.lead] + e.key + e.columns | list}) %}
{% endmacro %}


{#- A model may compute more columns than the catalogue has. dbt holds those to the contract. -#}
{% macro contract_problems(e, node, columns) %}
    {% set file, problems = trialhouse.yaml_of(node), [] %}
    {% for column in columns if column not in node.columns and column not in trialhouse.extra_columns(e.name) %}
        {% do problems.append(file ~ ' must give ' ~ node.name ~ ' the column ' ~ column) %}
    {% endfor %}
    {% for column, kind in e.columns.items() if column in node.columns %}
        {% set type = trialhouse.contracted_type(kind) %}
        {% if (node.columns[column].data_type or '') | lower | replace('pg_catalog.', '') != type %}
            {% do problems.append(file ~ ' must give ' ~ node.name ~ '.' ~ column ~ ' the type ' ~ type) %}
        {% endif %}
    {% endfor %}
    {% do return(problems) %}
{% endmacro %}


{% macro contracted_type(kind) %}
    {% do return('varchar' ~ kind[4:] if kind.startswith('text(') else trialhouse.sql_type(kind)) %}
{% endmacro %}


{#- A source's staging model for this entity gives no rows until the entity's stream reads it. -#}
{% macro unread_staging(e) %}
    {% set stream = graph.nodes.get('model.trialhouse.int_' ~ e.name ~ '_stream') %}
    {% set problems = [] %}
    {% for id in graph.nodes if id.endswith('__' ~ e.name) and id.startswith('model.trialhouse.stg_') and stream and id not in stream.depends_on.nodes %}
        {% do problems.append(stream.original_file_path ~ ' must read ' ~ graph.nodes[id].name) %}
    {% endfor %}
    {% do return(problems) %}
{% endmacro %}


{% macro yaml_of(node) %}
    {% do return(node.patch_path.split('://') | last if node.patch_path else 'a YAML file beside ' ~ node.original_file_path) %}
{% endmacro %}

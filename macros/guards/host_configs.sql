{#-
    A host project's configs win over a package's own, so `models: +materialized: view` there reaches
    trialhouse's tables too. This refuses those that would lose rows or put them elsewhere.
-#}
{% macro refuse_host_configs() %}
    {% set names = trialhouse.schemas() %}
    {% set problems = [] %}
    {% for kind in ['model', 'seed', 'snapshot'] %}
        {% for node in trialhouse.own_nodes(kind) %}
            {% set wanted = [names.snapshots] if kind == 'snapshot' else names.derived %}
            {% if node.database != target.database or node.schema not in wanted and (project_name != 'trialhouse' or node.config.schema in names) %}
                {% do problems.append(node.name ~ ' would be built in ' ~ node.database ~ '.' ~ node.schema) %}
            {% endif %}
            {% if project_name != 'trialhouse' %}
                {% do problems.extend(trialhouse.overridden_configs(node)) %}
            {% endif %}
        {% endfor %}
    {% endfor %}
    {% if problems %}
        {% do exceptions.raise_compiler_error(
            "Another config has taken the place of trialhouse's own, so nothing was run:" ~ trialhouse.some_lines(problems, 5)
            ~ "In dbt_project.yml, put such configs under your own project's name, not directly under `models:`, `seeds:` or "
            ~ '`snapshots:`. If there is none, the last parse is out of date: run once with --no-partial-parse.'
        ) %}
    {% endif %}
    {% do trialhouse.refuse_host_namesakes() %}
{% endmacro %}


{% macro overridden_configs(node) %}
    {% set allowed = {
        'model': {'materialized': ['maintained', 'lasting_view']},
        'seed': {'full_refresh': [false], 'alias': [none]},
        'snapshot': {
            'strategy': ['check'], 'unique_key': ['live_key'], 'check_cols': [['row_hash', 'changed_ts']], 'updated_at': [none],
            'hard_deletes': [none, 'ignore'], 'invalidate_hard_deletes': [none, false], 'dbt_valid_to_current': [none],
            'alias': [none], 'enabled': [not trialhouse.schemas().aside],
        },
    }[node.resource_type] %}
    {% set problems = [] %}
    {% for key, values in allowed.items() if node.config.get(key) not in values %}
        {% do problems.append(node.name ~ ' has ' ~ key ~ ': ' ~ node.config.get(key)) %}
    {% endfor %}
    {% do return(problems) %}
{% endmacro %}


{#- dbt looks for a package's `ref('study')` in the host first. -#}
{% macro refuse_host_namesakes() %}
    {% set own = trialhouse.own_nodes('model') + trialhouse.own_nodes('seed') + trialhouse.own_nodes('snapshot') %}
    {% set own_names = own | map(attribute='name') | list %}
    {% for id in own | map(attribute='depends_on.nodes', default=[]) | sum(start=[]) | unique if id.split('.')[1] != 'trialhouse' %}
        {% if id in graph.sources or graph.nodes[id].name in own_names and trialhouse.host_seeds().get(graph.nodes[id].name) != graph.nodes[id].name %}
            {% do exceptions.raise_compiler_error(
                'trialhouse would read ' ~ id ~ ' in place of its own of that name, so nothing was run. Rename yours, or '
                ~ 'add `require_ref_searches_node_package_before_root: true` under `flags:` in your dbt_project.yml.'
                ~ (' To add its rows to ours, name it in the var trialhouse_seeds.' if id.startswith('seed.') else '')
            ) %}
        {% endif %}
    {% endfor %}
{% endmacro %}


{#- A list for an error message, each item on a line of its own. -#}
{% macro some_lines(items, most) %}
    {% set shown = items[:most] + ['and ' ~ (items | length - most) ~ ' more'] * (items | length > most) %}
    {% do return('\n  ' ~ shown | join('\n  ') ~ '\n') %}
{% endmacro %}

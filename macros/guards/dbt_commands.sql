{#- The commands and flags of dbt's that would lose history, or fill it from the wrong place. -#}

{#- Both flags hide the input from the models, which would take that for its deletion. -#}
{% macro refuse_empty_run() %}
    {% if flags.EMPTY or invocation_args_dict.get('sample') %}
        {% do exceptions.raise_compiler_error(
            '--empty and --sample would end every key, so they are refused. Nothing was changed. '
            ~ 'Add --exclude package:trialhouse, or check the SQL with `dbt build` on an empty database.'
        ) %}
    {% endif %}
{% endmacro %}


{#- `dbt clone` runs no on-run-start hook, so each node has this one. -#}
{% macro refuse_clone() %}
    {% if execute and flags.WHICH == 'clone' %}
        {% do exceptions.raise_compiler_error(
            '`dbt clone` would replace ' ~ this.schema ~ '.' ~ this.identifier ~ ' with a view, so it is refused. '
            ~ "Add --exclude package:trialhouse. To read production's tables from another target, use --defer."
        ) %}
    {% endif %}
{% endmacro %}


{#- A sandbox may read production's tables. The reverse would put a developer's rows into history. -#}
{% macro refuse_deferred_inputs() %}
    {% if invocation_args_dict.get('defer') and not trialhouse.schemas().aside %}
        {% for id in model.depends_on.nodes if id in graph.nodes %}
            {% set node = graph.nodes[id] %}
            {% set read = ref(node.package_name, node.name) %}
            {% if (read.database, read.schema, read.identifier) != (node.database, node.schema, node.alias) %}
                {% do exceptions.raise_compiler_error(
                    "--defer would fill the warehouse's " ~ this.identifier ~ ' from ' ~ read ~ ', which is not its own. '
                    ~ 'Run this target without --defer and --favor-state.'
                ) %}
            {% endif %}
        {% endfor %}
    {% endif %}
{% endmacro %}

{#- The primary key that a model's contract declares. dbt has no graph yet while it parses. -#}
{% macro contracted_key(relation) %}
    {% if not execute %}
        {{ return(['unknown']) }}
    {% endif %}
    {% set constraints = graph.nodes['model.trialhouse.' ~ relation.identifier].constraints %}
    {% for constraint in constraints if constraint.type == 'primary_key' %}
        {{ return(constraint.columns) }}
    {% endfor %}
    {{ exceptions.raise_compiler_error(
        relation.identifier ~ ' declares no primary key. Add a primary_key constraint to its YAML.'
    ) }}
{% endmacro %}

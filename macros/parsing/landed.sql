{% macro landed(relation, columns=none, respelled=false) -%}
{%- set declared = trialhouse.declared_columns(relation) if columns is none else columns -%}
{#- The views of the modelled datasets do this themselves, for all that production has declared. -#}
{%- if not declared or relation.identifier in trialhouse.modelled_datasets() | map(attribute='identifier') and not trialhouse.schemas().aside -%}
{{ relation }} as landed
{%- else -%}
(
    select
        tenant_sk, load_info_sk, row_num, study_id, other
        {%- for column, type in declared.items() %},
        {% if type != 'text' -%} {{ column }}
        {%- elif respelled -%} coalesce({{ column }}, {{ trialhouse.schemas().staging }}.sent_as(other, '{{ column | replace("_", "") }}')) as {{ column }}
        {%- else -%} coalesce({{ column }}, other ->> '{{ column }}') as {{ column }}
        {%- endif %}
        {%- endfor %}
    from {{ trialhouse.completed(relation) or relation }} as sent
) as landed
{%- endif -%}
{%- endmacro %}


{#- The columns that a source's YAML gives it, with their types. None while dbt parses, or for a unit test's rows. -#}
{% macro declared_columns(relation) %}
    {% set columns = {} %}
    {% if execute and not relation.is_cte and not relation.identifier.startswith('__dbt__cte__') %}
        {% set source = graph.sources.values() | selectattr('schema', 'eq', relation.schema) | selectattr('identifier', 'eq', relation.identifier) | first %}
        {% for column in source.columns.values() %}
            {% do columns.update({column.name: column.data_type or 'text'}) %}
        {% endfor %}
    {% endif %}
    {% do return(columns) %}
{% endmacro %}


{#-
    A sandbox may declare a column or an entity that production's input does not have yet. This gives a
    subquery with NULLs for what `relation` lacks, or none if it lacks nothing.
-#}
{% macro completed(relation) %}
    {% if not execute or not trialhouse.schemas().aside %}
        {% do return(none) %}
    {% endif %}
    {% set held = trialhouse.columns_of([relation])[relation.identifier] %}
    {% set lacking = [] %}
    {% set tables, name = trialhouse.input_tables(), trialhouse.name_of(relation) %}
    {% for column, type in (tables.get(name) or tables[trialhouse.row_table(name)]).columns.items() if column not in held + ['stream_sk', 'row_id'] %}
        {% do lacking.append('cast(null as ' ~ type.split()[0] ~ ') as ' ~ column) %}
    {% endfor %}
    {% do return(
        none if not lacking else
        '(select *, ' ~ lacking | join(', ') ~ ' from ' ~ relation ~ ' as held)' if held else
        '(select ' ~ lacking | join(', ') ~ ' where false)'
    ) %}
{% endmacro %}

{#- How tables are created. -#}

{% macro create_model_table(definitions) %}
    create table {{ this }} ({{ definitions | join(', ') }});
{% endmacro %}


{% macro stored_primary_key() %}
    {% do return(primary_key()) %}
{% endmacro %}


{% macro work_table_name(name) -%}
    work_{{ name }}
{%- endmacro %}


{#- Without statistics, a join on several key columns is estimated at one row. -#}
{% macro create_work_table(name, query) %}
    create temporary table {{ work_table_name(name) }} on commit drop as
    {{ query }}
    ;
    analyze {{ work_table_name(name) }};
{% endmacro %}

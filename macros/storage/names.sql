{#- Schemas are named as configured, whatever the profile's schema. -#}
{% macro generate_schema_name(custom_schema_name, node) -%}
    {{ side_prefix() if node.resource_type == 'model' }}{{ custom_schema_name or target.schema }}
{%- endmacro %}


{#- The two arguments of an advisory lock. The first sets this project's locks apart. -#}
{% macro lock_id(name) -%}
    1953655144, {{ local_md5(name)[:7] | int(base=16) }}
{%- endmacro %}


{#- dbt creates schemas before any hook runs, and two first builds would collide there. -#}
{% macro postgres__create_schema(relation) -%}
    {% call statement('create_schema') -%}
        select pg_advisory_xact_lock({{ lock_id('storage') }});
        create schema if not exists {{ relation.without_identifier().include(database=false) }}
    {%- endcall %}
{%- endmacro %}


{% macro quoted(text) -%}
    '{{ text | replace("'", "''") }}'
{%- endmacro %}


{#- The one value that the last statement of `sql` selects, which must be JSON. -#}
{% macro fetch_json(sql) %}
    {% do return(fromjson(run_query(sql).rows[0][0])) %}
{% endmacro %}

{#-
    dbt only counts a failing test's rows. Its `--store-failures` keeps them, but in tables that it
    drops at each run and that two runs would share, so this runs the test's query again instead.
    Warnings are left out: they quote the input, which does not belong in a log file.
-#}
{% macro show_failing_rows(results, row_limit=5) %}
    {% for result in results if result.node.resource_type == 'test' and result.node.package_name == 'trialhouse' and result.status == 'fail' %}
        {% set first_rows %}
            select cast(row_to_json(failing) as text)
            from (
                {{ result.node.compiled_code }}
            ) as failing
            limit {{ row_limit }}
        {% endset %}
        {% set lines = ['Rows that fail ' ~ result.node.name ~ ':'] %}
        {% for row in run_query(first_rows) %}
            {% do lines.append(row[0]) %}
        {% endfor %}
        {% do lines.append('For all ' ~ result.failures ~ ', run ' ~ result.node.compiled_path) %}
        {% do log(lines | join('\n    '), info=true) %}
    {% endfor %}
{% endmacro %}

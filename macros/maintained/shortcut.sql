{#-
    Much of a history's SQL deals with cases that a first delivery does not have. This names the CTE
    `usual`, and a cheaper one with the same rows for as long as the query in the block finds none.
    A run that fills an empty table asks that query first. PostgreSQL skips the CTEs that go unread.
-#}
{% macro shortcut(usual, cheaper) -%}
/* {{ cheaper }} will do unless: {{ caller() | trim }} */ {{ usual }}
{%- endmacro %}


{% macro take_shortcuts(sql) %}
    {% set taken = namespace(sql=sql) %}
    {% for directive, cheaper, obstacles in modules.re.findall('(?s)(/\\* (\\w+) will do unless: (.*?) \\*/ \\w+)', sql) %}
        {#- With `exists`, the planner would bet on an early find, and lose when there is none. #}
        {% if not trialhouse.fetch_json('select to_json(count(*))::text from (' ~ obstacles ~ ') as obstacles') %}
            {% set taken.sql = taken.sql.replace(directive, cheaper) %}
        {% endif %}
    {% endfor %}
    {% do return(taken.sql) %}
{% endmacro %}

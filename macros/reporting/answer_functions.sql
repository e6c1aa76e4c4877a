{#-
    A reporting model is written once, and becomes a view and a function of the same name. Wherever
    its SQL says `argument('as_of')`, the view has NULL and the function has its parameter.
-#}
{% macro argument(name) -%}
    /* argument {{ name }} */ cast(null as {{ trialhouse.argument_types()[name] }})
{%- endmacro %}


{#- Every argument that a model may take, in the order in which its function takes them. -#}
{% macro argument_types() %}
    {% do return({'as_of': 'timestamp', 'cut_date': 'date', 'from_ts': 'timestamp', 'to_ts': 'timestamp'}) %}
{% endmacro %}


{#- DDL that a view needs before it can be made. It travels as a comment in the model's SQL. -#}
{% macro helper_function() -%}
/* helper function: {{ caller() | trim }} */
{%- endmacro %}


{#- A function's body is kept as text, and must still run in a copy of the database. -#}
{% macro without_database(sql) -%}
    {{ sql.replace('"' ~ this.database ~ '".', '') }}
{%- endmacro %}


{% macro create_helper_functions(sql) %}
    {% for ddl in modules.re.findall('(?s)/\\* helper function: (.*?) \\*/', sql) %}
    {{ trialhouse.without_database(ddl) }};
    {% endfor %}
{% endmacro %}


{#-
    The function returns the view's row type, so it gains a column with the view and is never dropped.
    It is plain, stable SQL, which PostgreSQL inlines: the caller's filters reach the indexes.
-#}
{% macro create_answer_function(sql) %}
    {% set re = modules.re %}
    {% set used = re.findall('/\\* argument (\\w+) \\*/', sql) %}
    {% if used %}
    {% set query = re.sub('(?s)/\\* helper function: .*? \\*/', '', sql) %}
    {% set parameters = [] %}
    {% for name, type in trialhouse.argument_types().items() if name in used %}
        {% do parameters.append(name ~ ' ' ~ type) %}
    {% endfor %}
    create or replace function {{ this }}({{ parameters | join(' default null, ') }} default null)
    returns setof {{ this }} language sql stable as $answer$
    {{ trialhouse.without_database(re.sub('/\\* argument (\\w+) \\*/ cast\\(null as \\w+\\)', '\\1', query)) }}
    $answer$;
    comment on function {{ this }}({{ parameters | join(', ') }}) is {{ trialhouse.quoted(model.description) }};
    {% endif %}
{% endmacro %}

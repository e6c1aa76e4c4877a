{#-
    A reporting model is written once, and becomes a view and a function of the same name. Wherever
    its SQL says `argument('as_of')`, the view has NULL and the function has its parameter.
-#}
{% macro argument(name) -%}
    /*@argument {{ name }}*/ null::{{ trialhouse.argument_types()[name] }}
{%- endmacro %}


{#- Every argument that a model may take, in the order in which its function takes them. -#}
{% macro argument_types() %}
    {% do return({'as_of': 'timestamp', 'cut_date': 'date', 'from_ts': 'timestamp', 'to_ts': 'timestamp', 'window_days': 'integer'}) %}
{% endmacro %}


{#- A function's body is kept as text, and must still run in a copy of the database. -#}
{% macro without_database(sql) -%}
    {{ sql.replace('"' ~ this.database ~ '".', '') }}
{%- endmacro %}


{% macro create_helper_functions(directives) %}
    {% for ddl in directives.function %}
    {{ trialhouse.without_database(ddl) }};
    {% endfor %}
{% endmacro %}


{#-
    The function returns the view's row type, so it gains a column with the view and is never dropped.
    It is plain, stable SQL, which PostgreSQL inlines: the caller's filters reach the indexes.
-#}
{% macro create_answer_function(directives, state) %}
    {% set used = trialhouse.marked(directives, 'argument') %}
    {% if used %}
    {% set parameters = [] %}
    {% for name, type in trialhouse.argument_types().items() if name in used %}
        {% do parameters.append(name ~ ' ' ~ type) %}
    {% endfor %}
    create or replace function {{ this }}({{ parameters | join(' default null, ') }} default null)
    returns setof {{ this }} language sql stable as $answer$
    {{ trialhouse.without_database(trialhouse.query_of(directives, state, 'function')) }}
    $answer$;
    comment on function {{ this }}({{ parameters | join(', ') }}) is {{ trialhouse.quoted(model.description) }};
    {% endif %}
{% endmacro %}

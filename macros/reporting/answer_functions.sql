{% macro argument(name) -%}
    {{- trialhouse.note('argument', name) -}}
    {%- if trialhouse.extent() == 'function' -%}
        {{ context.trialhouse_plan.arguments.get(name, name) }}
    {%- else -%}
        null::{{ trialhouse.argument_types()[name] }}
    {%- endif -%}
{%- endmacro %}


{#- Every argument that a model may take, in the order in which its function takes them. -#}
{% macro argument_types() %}
    {% do return({'as_of': 'timestamp', 'cut_date': 'date', 'from_ts': 'timestamp', 'to_ts': 'timestamp', 'window_days': 'integer'}) %}
{% endmacro %}


{#- While dbt parses, the block is only searched for `ref`s. -#}
{% macro helper_function() -%}
    {{- trialhouse.note('function', caller() | trim) if trialhouse.extent() == 'view' or not execute -}}
{%- endmacro %}


{% macro create_helper_functions(plan) %}
    {% for ddl in plan.notes.get('function', []) %}
    {{ trialhouse.without_database(ddl) }};
    {% endfor %}
{% endmacro %}


{#-
    The function returns the view's row type, so it gains a column with the view and is never dropped.
    It is plain, stable SQL, which PostgreSQL inlines: the caller's filters reach the indexes.
-#}
{% macro create_answer_function(plan, query) %}
    {% if query %}
    {% set parameters = [] %}
    {% for name, type in trialhouse.argument_types().items() if name in plan.notes.argument %}
        {% do parameters.append(name ~ ' ' ~ type) %}
    {% endfor %}
    create or replace function {{ this }}({{ parameters | join(' default null, ') }} default null)
    returns setof {{ this }} language sql stable as $answer$
    {{ trialhouse.without_database(query) }}
    $answer$;
    {% endif %}
{% endmacro %}


{#- The signatures of the functions that were made for this view. -#}
{% macro answer_functions() %}
    {% do return(trialhouse.fetch_value(
        "array(select '" ~ trialhouse.name_of(this) ~ "' || arguments_txt from " ~ trialhouse.register_home() ~ ".made_object"
        ~ " where (schema_nm, object_nm) = ('" ~ this.schema ~ "', '" ~ this.identifier ~ "') and arguments_txt <> ''"
        ~ " and to_regprocedure('" ~ trialhouse.name_of(this) ~ "' || arguments_txt) is not null)"
    )) %}
{% endmacro %}

{#-
    A view that is replaced in place, and only when its SQL has changed. dbt's own `view` drops it
    with CASCADE at every run, and analysts' views go with it. PostgreSQL lets a replacement add
    columns at the end only, which is also all that a release may do to a public view.
    A model that takes arguments also becomes a function: see macros/reporting/answer_functions.sql.
-#}
{% materialization lasting_view, adapter='postgres' %}
    {{ run_hooks(pre_hooks, inside_transaction=false) }}
    {% set state = trialhouse.lock_and_read_state(compiled_code) %}
    {{ run_hooks(pre_hooks) }}

    {% if state.redefined %}
        {% set directives = trialhouse.parse_directives(compiled_code) %}
        {% set shown = trialhouse.view_for_cluster(directives, state) %}
        {% set query = trialhouse.query_of(shown, state) %}
        {% if config.get('contract').enforced %}
            {% if shown.function %}
                {% call trialhouse.making() %} {{ trialhouse.create_helper_functions(directives) }} select 1 {% endcall %}
            {% endif %}
            {% do get_assert_columns_equivalent(query) %}
        {% endif %}
        {% set view = 'create or replace view ' ~ state.name ~ ' with (security_invoker = true) as\n' ~ query ~ '\n' %}
        {% do write(view) %}
        {% set may_lose_columns = trialhouse.schemas().aside or this.schema not in trialhouse.schemas().public %}
        {% call trialhouse.making([state.name]) %}
            {{ trialhouse.save_state(state) }}
            {{ trialhouse.create_helper_functions(directives) }}
            {{ trialhouse.replace_or_drop('view', state.name, view) if may_lose_columns else view ~ ';' }}
            {{ trialhouse.create_answer_function(shown, state) }}
        {% endcall %}
        {% do trialhouse.comment_on('view') %}
        {% do trialhouse.apply_access() %}
        {% do store_raw_result('main', message='CREATE VIEW', code='CREATE VIEW', rows_affected=0) %}
    {% else %}
        {% do store_raw_result('main', message='up to date', code='SKIP', rows_affected=0) %}
    {% endif %}

    {% do apply_grants(this.incorporate(type='view'), config.get('grants'), should_revoke=false) %}
    {{ run_hooks(post_hooks) }}
    {% do adapter.commit() %}
    {{ run_hooks(post_hooks, inside_transaction=false) }}
    {% do return({'relations': [this.incorporate(type='view')]}) %}
{% endmaterialization %}

{#-
    A view that is replaced in place, and only when its SQL has changed. dbt's own `view` drops it
    with CASCADE at every run, and analysts' views go with it. PostgreSQL lets a replacement add
    columns at the end only, which is also all that a release may do to a public view.
    A model that takes arguments also becomes a function: see macros/reporting/answer_functions.sql.
-#}
{% materialization lasting_view, adapter='postgres' %}
    {{ run_hooks(pre_hooks, inside_transaction=false) }}
    {% set run = trialhouse.enter_run() %}
    {% set plan = trialhouse.render_for('view') %}
    {% set state = trialhouse.read_state(plan) %}
    {% if state.redefined or state.has_new_options %}
        {% set state = trialhouse.read_state(plan, locking=true) %}
    {% endif %}
    {{ run_hooks(pre_hooks) }}

    {% if state.redefined %}
        {% set shown = trialhouse.view_for_cluster(plan, state) %}
        {% if config.get('contract').enforced %}
            {% if plan.notes.get('function') %}
                {% call trialhouse.making() %} {{ trialhouse.create_helper_functions(plan) }} select 1 {% endcall %}
            {% endif %}
            {% do get_assert_columns_equivalent(shown.view) %}
        {% endif %}
        {% set view = 'create or replace view ' ~ state.name ~ ' with (security_invoker = true) as\n' ~ shown.view ~ '\n' %}
        {% do write(view) %}
        {% set may_lose_columns = trialhouse.schemas().aside or this.schema not in trialhouse.schemas().public %}
        {% call trialhouse.making([state.name]) %}
            {{ trialhouse.save_state(state) }}
            select {{ trialhouse.schemas().staging }}.tell_readers('{{ state.name }}');
            {{ trialhouse.create_helper_functions(plan) }}
            {{ trialhouse.replace_or_drop('view', state.name, view) if may_lose_columns else view ~ ';' }}
            {{ trialhouse.create_answer_function(plan, shown.function) }}
        {% endcall %}
        {% do run.update(is_due=true) %}
        {% do store_raw_result('main', message='CREATE VIEW', code='CREATE VIEW', rows_affected=0) %}
    {% else %}
        {% do store_raw_result('main', message='up to date', code='SKIP', rows_affected=0) %}
    {% endif %}

    {% do trialhouse.apply_options('view', state) %}
    {{ run_hooks(post_hooks) }}
    {% do adapter.commit() %}
    {{ run_hooks(post_hooks, inside_transaction=false) }}
    {% do return({'relations': [this.incorporate(type='view')]}) %}
{% endmaterialization %}

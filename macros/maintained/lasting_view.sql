{#-
    A view that is replaced in place, and only when its SQL has changed. dbt's own `view` drops it
    with CASCADE at every run, and analysts' views go with it. PostgreSQL lets a replacement add
    columns at the end only, which is also all that a release may do to a public view.
    A model that takes arguments also becomes a function: see macros/reporting/answer_functions.sql.
-#}
{% materialization lasting_view, adapter='postgres' %}
    {% set state = lock_and_read_state(compiled_code) %}
    {{ run_hooks(pre_hooks) }}

    {% if state.redefined %}
        {% set query = view_query(compiled_code, state) %}
        {% call statement('main') %}
            {#- Only other private views read a private one, and they see that it is gone. #}
            {% if this.schema.endswith('staging') %} drop view if exists {{ this }} cascade; {% endif %}
            {{ save_state(state) }}
            {{ create_helper_functions(compiled_code) }}
            create or replace view {{ this }} with (security_invoker = true) as
            {{ query }}
            ;
            {{ create_answer_function(query) }}
        {% endcall %}
        {% do comment_on('view') %}
        {% do apply_access() %}
    {% else %}
        {% do store_raw_result('main', message='up to date', code='SKIP', rows_affected=0) %}
    {% endif %}

    {% do apply_grants(this.incorporate(type='view'), config.get('grants'), should_revoke=false) %}
    {{ run_hooks(post_hooks) }}
    {% do adapter.commit() %}
    {% do return({'relations': [this.incorporate(type='view')]}) %}
{% endmaterialization %}

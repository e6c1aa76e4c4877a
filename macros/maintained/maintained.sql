{#-
    A table that is kept equal to its SQL by writing the difference, in place and in one transaction.
    It is never dropped, so keys, grants and analysts' views outlive every run; `--full-refresh` only
    compares the whole table instead of the part that changed.

    dbt's `incremental` decides what to do before any lock can be held, skips a custom strategy on the
    first build, and inspects the catalog even when nothing waits. docs/design.md has the whole picture.
-#}
{% materialization maintained, adapter='postgres' %}
    {{ run_hooks(pre_hooks, inside_transaction=false) }}
    {% set state = trialhouse.lock_and_read_state(compiled_code) %}
    {#- A rebuild also puts back a column, an index or a policy that was dropped by hand. #}
    {% do state.update({'redefined': state.redefined or should_full_refresh()}) %}
    {% set directives = trialhouse.read_directives(compiled_code) %}
    {% set can_do_part = 'stale' in directives.work_tables %}
    {% set waiting = trialhouse.waiting_work(state, can_do_part) %}
    {{ run_hooks(pre_hooks) }}

    {% if waiting == 'nothing' %}
        {% do store_raw_result('main', message='up to date', code='SKIP', rows_affected=0) %}
    {% else %}
        {% do run_query(trialhouse.planner_settings() ~ trialhouse.share_settings()) %}
        {% set columns = trialhouse.define_table(compiled_code, state) if state.redefined else state.stored.column_nms %}
        {% if waiting == 'part' %}
            {% do trialhouse.fill_work_tables(directives.work_tables, state) %}
        {% endif %}
        {% set query = trialhouse.apply_directives(compiled_code, state, incremental=waiting == 'part') %}
        {% set written = trialhouse.write_table(query, columns, directives.indexes, state, incremental=waiting == 'part') %}

        {% if state.redefined %}
            {% do trialhouse.apply_access() %}
        {% endif %}

        {% set watched = directives.watched if can_do_part else trialhouse.any_change_of(state.inputs.tables) %}
        {% call statement('finish') %}
            delete from {{ trialhouse.schemas().staging }}.changed_key where reader_nm = '{{ state.name }}';
            {{ trialhouse.save_state(state, columns, watched, written) }}
            {{ trialhouse.drop_work_tables() }}
        {% endcall %}
        {% do store_raw_result(
            'main', code='MERGE', rows_affected=written.values() | sum,
            message='{inserted} inserted, {updated} updated, {deleted} deleted'.format(**written),
        ) %}
    {% endif %}

    {% do apply_grants(this.incorporate(type='table'), config.get('grants'), should_revoke=false) %}
    {{ run_hooks(post_hooks) }}
    {% do adapter.commit() %}
    {{ run_hooks(post_hooks, inside_transaction=false) }}
    {% do return({'relations': [this.incorporate(type='table')]}) %}
{% endmaterialization %}


{% macro any_change_of(tables) %}
    {% set watched = [] %}
    {% for table in tables %}
        {% do watched.append(table ~ '.*') %}
    {% endfor %}
    {% do return(watched) %}
{% endmacro %}


{#- Compiling a plan costs more than it saves here, and a rough sample is enough to plan by. -#}
{% macro planner_settings() %}
    set local jit = off;
    set local work_mem = '{{ var("work_mem", "64MB") }}';
    set local maintenance_work_mem = '{{ var("maintenance_work_mem", "256MB") }}';
    set local default_statistics_target = 10;
    set local client_min_messages = error;
{% endmacro %}


{#- Scopes come first, since the parts are cut by them. -#}
{% macro fill_work_tables(work_tables, state) %}
    {% set scopes = work_tables | select('eq', 'scope') | list %}
    {% set statements = [] %}
    {% for name in scopes + work_tables | reject('eq', 'scope') | list %}
        {% set query = work_tables[name] | join('\nunion\n') %}
        {#- These are read from work tables, which must exist by then. #}
        {% if statements and ('__list_' in query or '__has_rows_' in query) %}
            {% do run_query(statements | join) %}
            {% do statements.clear() %}
        {% endif %}
        {% do statements.append(trialhouse.create_work_table(name, trialhouse.fill_in(query, state))) %}
    {% endfor %}
    {% do run_query(statements | join) %}
{% endmacro %}

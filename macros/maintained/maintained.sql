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
    {% set directives = trialhouse.parse_directives(compiled_code) %}
    {% do model.update(recompute_by=directives.get('recompute_by'), is_staged=trialhouse.marked(directives, 'stage') | length > 0) %}
    {% set upkeep = trialhouse.plan_upkeep(directives, state.inputs) %}
    {% set waiting = trialhouse.waiting_work(state, upkeep) %}
    {{ run_hooks(pre_hooks) }}

    {% if waiting == 'nothing' %}
        {% do store_raw_result('main', message='up to date', code='SKIP', rows_affected=0) %}
    {% else %}
        {% do run_query(trialhouse.planner_settings() ~ trialhouse.share_settings()) %}
        {% set columns = trialhouse.define_table(trialhouse.query_of(directives, state), state) if state.redefined else state.stored.column_nms %}
        {% if waiting == 'part' %}
            {% do trialhouse.fill_work_tables(directives.work_tables, state) %}
        {% endif %}
        {% set written = trialhouse.write_table(directives, columns, state, incremental=waiting == 'part') %}

        {% if state.redefined %}
            {% do trialhouse.apply_access() %}
        {% endif %}

        {% call statement('finish') %}
            delete from {{ trialhouse.schemas().staging }}.changed_key where reader_nm = '{{ state.name }}';
            {{ trialhouse.save_state(state, columns, upkeep.watched, written) }}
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


{#- Compiling a plan costs more than it saves here, and a rough sample is enough to plan by. -#}
{% macro planner_settings() %}
    set local jit = off;
    set local work_mem = '{{ var("work_mem", "64MB") }}';
    set local maintenance_work_mem = '{{ var("maintenance_work_mem", "256MB") }}';
    set local default_statistics_target = 10;
    set local client_min_messages = error;
{% endmacro %}


{% macro fill_work_tables(work_tables, state) %}
    {% set statements = [] %}
    {% for name in trialhouse.in_filling_order(work_tables, work_tables, []) %}
        {% set query = work_tables[name] | join('\nunion\n') %}
        {#- These are read from work tables, which must exist by then. #}
        {% if statements and ('@list(' in query or '@has_rows(' in query) %}
            {% do run_query(statements | join) %}
            {% do statements.clear() %}
        {% endif %}
        {% do statements.append(trialhouse.create_work_table(name, trialhouse.fill_in(query, state))) %}
    {% endfor %}
    {% do run_query(statements | join) %}
{% endmacro %}


{#- Adds `names` to `order`, each after the work tables that it reads. -#}
{% macro in_filling_order(names, work_tables, order, waiting=[]) %}
    {% for name in names if name not in order %}
        {% if name in waiting %}
            {% do exceptions.raise_compiler_error('The work table `' ~ name ~ '` of ' ~ model.name ~ ' is filled from itself.') %}
        {% endif %}
        {% do trialhouse.in_filling_order(trialhouse.work_tables_in(work_tables[name] | join), work_tables, order, waiting + [name]) %}
        {% do order.append(name) %}
    {% endfor %}
    {% do return(order) %}
{% endmacro %}

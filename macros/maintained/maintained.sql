{#-
    A table that is kept equal to its SQL by writing the difference in place. It is never dropped, so keys, grants
    and analysts' views outlive every run; `--full-refresh` only compares the whole table.

    The node stores how its table is recomputed, and the database does the work: see macros/refresh/. The first
    public table of a run has all of them refreshed in one transaction. A table is refreshed alone if it is private or
    a host's, and while definitions change.
-#}
{% materialization maintained, adapter='postgres' %}
    {{ run_hooks(pre_hooks, inside_transaction=false) }}
    {% set run = trialhouse.enter_run() %}
    {% set plan = trialhouse.render_for('part') %}
    {% set state = trialhouse.read_state(plan) %}
    {% set is_refreshed = trialhouse.refresh_with_the_others(run, state) %}
    {% set has_work = state.redefined or not is_refreshed and (state.waiting or state.stored.upkeep_json.always or state.is_unfinished) %}

    {% if has_work or state.has_new_options %}
        {% set state = trialhouse.read_state(plan, locking=true) %}
    {% endif %}
    {{ run_hooks(pre_hooks) }}
    {% if state.redefined %}
        {% do trialhouse.redefine_table(plan, state, run) %}
    {% elif has_work %}
        {% do trialhouse.refresh_alone(state, run) %}
    {% endif %}
    {% do trialhouse.apply_options('table', state) %}
    {{ run_hooks(post_hooks) }}
    {% do trialhouse.report_written(state, run) %}
    {% do adapter.commit() %}
    {{ run_hooks(post_hooks, inside_transaction=false) }}
    {% do return({'relations': [this.incorporate(type='table')]}) %}
{% endmaterialization %}


{#-
    Has the warehouse refreshed, if this table goes with the others and that is still to do. Returns whether it goes with them.

    The stored definition at which a refresh fails may be one that this very run mends. So only that model's node
    fails, if it has not changed, and the nodes before it leave their tables as they are.
-#}
{% macro refresh_with_the_others(run, state) %}
    {% if not state.place.is_public or state.place.turn is none or trialhouse.schemas().aside %}
        {% do return(false) %}
    {% endif %}
    {% do run.update(has_public_node=true) %}
    {% if not state.stored or state.is_unfinished %}
        {% do return(false) %}
    {% endif %}
    {% if (run.is_due or state.waiting) and not (state.redefined and run.failure) %}
        {% do run.update(is_due=true) if not run.failure %}
        {% do trialhouse.refresh_warehouse(run) %}
        {% do state.update(trialhouse.fetch_json('begin; select json_build_object(\'written\', ' ~ trialhouse.written_by(run, state.name) ~ ')::text')) %}
    {% endif %}
    {% if run.failure and run.failure.relation == state.name and not state.redefined %}
        {% do exceptions.raise_database_error(run.failure.message) %}
    {% endif %}
    {% do return(true) %}
{% endmacro %}


{#- Several threads may come here at once. The first to have the lock does the work. -#}
{% macro refresh_warehouse(run) %}
    {% set staging = trialhouse.schemas().staging %}
    {% do run_query('commit; begin isolation level read committed; select ' ~ staging ~ '.join_runs(alone => true)') %}
    {% if run.is_due %}
        {% do run.update(failure=trialhouse.fetch_value(staging ~ '.refresh(' ~ run.run ~ ')'), is_due=false) %}
    {% endif %}
    {% do run_query('commit') %}
{% endmacro %}


{% macro refresh_alone(state, run) %}
    {% set staging = trialhouse.schemas().staging %}
    {% set query %}
        select {{ staging }}.refresh_alone('{{ state.name }}', {{ run.run }}, {{ state.redefined }}, {{ should_full_refresh() }});
        select coalesce({{ trialhouse.written_by(run, state.name) }}, 'null')::text
    {% endset %}
    {% do state.update(written=trialhouse.fetch_json(query)) %}
    {% do run.update(is_due=true) if state.place.turn is not none and (state.redefined or state.written) %}
{% endmacro %}


{#- SQL for the rows that this run has inserted, updated and deleted in a table, or NULL if there were none. -#}
{% macro written_by(run, name) -%}
    (
        select json_build_array(inserted_qty, updated_qty, deleted_qty) from {{ trialhouse.schemas().staging }}.model_state
        where relation_nm = '{{ name }}' and written_run_sk = {{ run.run }}
    )
{%- endmacro %}


{% macro report_written(state, run) %}
    {% if state.written or state.redefined %}
        {% set written = state.written or [0, 0, 0] %}
        {% do store_raw_result('main', code='MERGE', rows_affected=written | sum, message='{} inserted, {} updated, {} deleted'.format(*written)) %}
    {% else %}
        {% do store_raw_result('main', code='SKIP', rows_affected=0, message='left as it was' if run.failure else 'up to date') %}
    {% endif %}
{% endmacro %}

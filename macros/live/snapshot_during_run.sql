{#- The snapshot has a transaction of its own. The query is the snapshot's, and dbt's macros turn it into the same writes. -#}
{% macro snapshot_during_run() %}
    {% if execute and flags.WHICH == 'run' %}
        {% do trialhouse.enter_run() %}
        {% for id in model.depends_on.nodes if id.startswith('snapshot.') %}
            {% set name = trialhouse.entity_of_snapshot(graph.nodes[id].name) %}
            {% if not trialhouse.pass_over_if_unused(name) %}
                {% do trialhouse.take_snapshot(name, graph.nodes[id]) %}
            {% endif %}
        {% endfor %}
    {% endif %}
{% endmacro %}


{% macro take_snapshot(name, node) %}
    {% set table = trialhouse.snapshot_table(name) %}
    {% set key, checked = node.config.unique_key, node.config.check_cols %}
    {% set strategy = {
        'unique_key': key,
        'updated_at': snapshot_get_time(),
        'scd_id': snapshot_hash_arguments([key, snapshot_get_time()]),
        'row_changed': '(' ~ trialhouse.listed(checked, 'snapshotted_data') ~ ') is distinct from (' ~ trialhouse.listed(checked, 'source_data') ~ ')',
    } %}
    {% call statement('snapshot_changes') %}
        {{ trialhouse.before_snapshot(name) }};
        create temporary table snapshot_change on commit drop as {{ snapshot_staging_table(strategy, render(node.raw_code), table) }}
    {% endcall %}

    {% set columns = trialhouse.fetch_value(
        "array(select quote_ident(attname) from pg_attribute where attrelid = 'pg_temp.snapshot_change'::regclass and attnum > 0)"
    ) | reject('in', ['dbt_change_type', 'dbt_unique_key']) | list %}
    {% call statement('snapshot') %}
        {{ snapshot_merge_sql(table, 'pg_temp.snapshot_change', columns) }}
        {{ trialhouse.after_snapshot(name) }}
    {% endcall %}
    {% do adapter.commit() %}
{% endmacro %}


{#- Whether this call of dbt may look at a live table. `dbt retry` does not say what it has selected. -#}
{% macro may_snapshot() %}
    {% do return(
        flags.WHICH in ['build', 'snapshot']
        or flags.WHICH == 'run' and (not selected_resources or 'model.trialhouse.stg_live__' in selected_resources | join(' '))
    ) %}
{% endmacro %}

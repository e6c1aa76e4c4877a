{#- on-run-start. A run that selects nothing of ours does nothing here, and needs no rights. -#}
{% macro begin_run() %}
    {% do trialhouse.check_catalogue_entries() if not execute %}
    {% if execute and flags.WHICH in ['build', 'run', 'seed', 'snapshot'] %}
        {% for id in selected_resources if id.split('.')[0] in ['model', 'seed', 'snapshot'] %}
            {% if graph.nodes[id].package_name == 'trialhouse' or trialhouse.is_ours_to_build(graph.nodes[id]) %}
                {% do trialhouse.enter_run() %}
                {% do return('') %}
            {% endif %}
        {% endfor %}
    {% endif %}
{% endmacro %}


{#-
    Begins the run, unless it has begun, and returns what all of its nodes must agree on. Each node
    calls it too, because `dbt retry` does not tell on-run-start what it has selected.
    Of all that a macro can reach, only `graph` is shared between the nodes of one call.
-#}
{% macro enter_run() %}
    {% if invocation_id not in graph %}
        {% do trialhouse.refuse_empty_run() %}
        {% do trialhouse.prepare_storage() %}

        {#- dbt listed the database's tables before these were made. #}
        {% for node in trialhouse.own_nodes('seed') + trialhouse.own_nodes('snapshot') %}
            {% do adapter.cache_added(api.Relation.create(node.database, node.schema, node.alias, type='table')) %}
        {% endfor %}

        {% if flags.WHICH == 'run' and not trialhouse.fetch_value('exists (select 1 from ' ~ trialhouse.schemas().staging ~ '.source, ' ~ trialhouse.schemas().staging ~ '.status_term)') %}
            {% do exceptions.raise_compiler_error('This database has no codes yet. Run `dbt build` once; after that `dbt run` will do.') %}
        {% endif %}
        {% do graph.setdefault(invocation_id, trialhouse.aside_limits() if trialhouse.schemas().aside else trialhouse.record_run()) %}
    {% endif %}
    {% do return(graph[invocation_id]) %}
{% endmacro %}


{#- The first hook of each seed and snapshot, whose materializations are dbt's own. -#}
{% macro before_node() %}
    {% do trialhouse.refuse_clone() %}
    {% if execute %}
        {% do trialhouse.enter_run() %}
        {#- See `join_runs`. #}
        begin
    {% endif %}
{% endmacro %}


{#- The run's number is its horizon: every model absorbs the same deliveries. -#}
{% macro record_run() %}
    {% set ledger = trialhouse.schemas().ledger %}
    {% call statement('begin_run', auto_begin=false) %}
        begin;
        select {{ ledger }}.lock();
        {% if trialhouse.may_snapshot() %}
        select {{ ledger }}.keep_out_subjects('select * from {{ ledger }}.live_links()');
        {% endif %}
        insert into {{ ledger }}.run (load_info_sk, invocation_id, command_cd, product_version, started_ts, started_by_nm)
        values (
            nextval('{{ ledger }}.load_info_seq'), '{{ invocation_id }}', '{{ flags.WHICH }}', '{{ adapter.config.dependencies["trialhouse"].version }}',
            clock_timestamp() at time zone 'UTC', session_user
        )
        on conflict (invocation_id) do nothing;
        commit;
    {% endcall %}
    {% do return({'run': trialhouse.fetch_value(trialhouse.run_of_this_invocation()), 'known_at': 'infinity'}) %}
{% endmacro %}


{#- on-run-end. A run that was killed keeps the status `started`. -#}
{% macro end_run(results) %}
    {% do trialhouse.register_ordinary_models(results) if execute and invocation_id in graph %}
    {% if execute and invocation_id in graph and not trialhouse.schemas().aside %}
        {% set failed = results | selectattr('node.package_name', 'eq', 'trialhouse') | selectattr('status', 'in', ['error', 'fail', 'skipped']) | list %}
        {% call statement('end_run', auto_begin=false) %}
            begin;
            update {{ trialhouse.schemas().ledger }}.run
            set finished_ts = clock_timestamp() at time zone 'UTC', status_cd = '{{ "failed" if failed else "succeeded" }}'
            where invocation_id = '{{ invocation_id }}';
            commit;
        {% endcall %}
    {% endif %}
{% endmacro %}

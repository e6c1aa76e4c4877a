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
        {% set places = trialhouse.places() %}
        {% set run = trialhouse.aside_limits() if trialhouse.schemas().aside else {'run': trialhouse.record_run(places), 'before': trialhouse.state_before_run()} %}
        {#- `is_due`: whether a refresh of the warehouse may find work. `failure`: what the last one returned. #}
        {% do graph.setdefault(invocation_id, dict(run, places=places, is_due=true, failure=none)) %}
    {% endif %}
    {% do return(graph[invocation_id]) %}
{% endmacro %}


{% macro before_node() %}
    {% do trialhouse.refuse_clone() %}
    {% if execute %}
        {% do trialhouse.enter_run() %}
        {#- dbt-postgres leaves BEGIN to its driver, which sends only one: after any COMMIT, each statement would commit by itself. #}
        begin
    {% endif %}
{% endmacro %}


{#- Returns the run's number. -#}
{% macro record_run(places) %}
    {% set ledger = trialhouse.schemas().ledger %}
    {% call statement('begin_run', auto_begin=false) %}
        begin;
        {{ trialhouse.store_turns(places) }}
        commit;
        begin;
        select {{ ledger }}.begin_run(
            '{{ invocation_id }}', '{{ flags.WHICH }}', '{{ adapter.config.dependencies["trialhouse"].version }}',
            needs_dbt => {{ none in places.values() | map(attribute='turn') }}
        );
        commit;
    {% endcall %}
    {% do return(trialhouse.fetch_value(trialhouse.run_of_this_invocation())) %}
{% endmacro %}


{#- on-run-end. Tables that went alone are followed by the others here, whatever was selected. Gives SQL that fails if they cannot be. -#}
{% macro end_run(results) %}
    {% do trialhouse.register_ordinary_models(results) if execute and invocation_id in graph %}
    {% if execute and invocation_id in graph and not trialhouse.schemas().aside %}
        {% set run = graph[invocation_id] %}
        {% do trialhouse.refresh_warehouse(run) if run.has_public_node and run.is_due %}
        {% set failed = results | selectattr('node.package_name', 'eq', 'trialhouse') | selectattr('status', 'in', ['error', 'fail', 'skipped']) | list %}
        {% set has_failed = run.failure and run.failure.relation is defined %}
        {% do run_query('begin; select ' ~ trialhouse.schemas().ledger ~ '.end_run(' ~ run.run ~ ', ' ~ ('true' if failed or has_failed else 'false') ~ '); commit') %}
        {% do trialhouse.sum_up(run) if run.has_public_node and not run.failure %}
        {% if run.failure and not failed | selectattr('status', 'eq', 'error') | list %}
            {% if has_failed %}
                {% set message = 'The refresh failed at ' ~ run.failure.relation ~ ': ' ~ run.failure.message %}
                do {{ trialhouse.quoted("begin raise exception '%', " ~ trialhouse.quoted(message) ~ '; end') }}
            {% else %}
                {% do log(run.failure.message, info=true) %}
            {% endif %}
        {% endif %}
    {% endif %}
{% endmacro %}

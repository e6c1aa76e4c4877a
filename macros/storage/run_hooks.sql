{% macro run_writes() %}
    {% do return(execute and not side_prefix() and flags.WHICH in ['build', 'run', 'seed', 'snapshot']) %}
{% endmacro %}


{#- on-run-start. The run's number is its horizon: every model absorbs the same deliveries. -#}
{% macro begin_run() %}
    {% if run_writes() %}
        {% do refuse_empty_run() %}
        {% do prepare_storage() %}

        {#- dbt listed the database's tables before these were made. #}
        {% for node in own_nodes('seed') + own_nodes('snapshot') %}
            {% do adapter.cache_added(api.Relation.create(node.database, node.schema, node.alias, type='table')) %}
        {% endfor %}

        {% if flags.WHICH == 'run' and not fetch_json('select to_json(exists (select 1 from staging.source))::text') %}
            {% do exceptions.raise_compiler_error('This database has no codes yet. Run `dbt build` once; after that `dbt run` will do.') %}
        {% endif %}

        {% call statement('begin_run', auto_begin=false) %}
            begin;
            select ledger.lock();
            {% if flags.WHICH in ['build', 'snapshot'] %}
            select ledger.keep_out_subjects('select * from ledger.live_links()');
            {% endif %}
            insert into ledger.run (load_info_sk, invocation_id, command_cd, product_version, started_ts, started_by_nm)
            values (
                nextval('ledger.load_info_seq'), '{{ invocation_id }}', '{{ flags.WHICH }}', '{{ var("product_version") }}',
                clock_timestamp() at time zone 'UTC', session_user
            );
            commit;
        {% endcall %}
    {% endif %}
{% endmacro %}


{#- on-run-end. A run that was killed keeps the status `started`. -#}
{% macro end_run(results) %}
    {% if run_writes() %}
        {% set failed = results | selectattr('status', 'in', ['error', 'fail']) | list %}
        {% call statement('end_run', auto_begin=false) %}
            begin;
            update ledger.run
            set finished_ts = clock_timestamp() at time zone 'UTC', status_cd = '{{ "failed" if failed else "succeeded" }}'
            where invocation_id = '{{ invocation_id }}';
            commit;
        {% endcall %}
    {% endif %}
{% endmacro %}


{#- Both flags hide the input from the models, which would take that for its deletion. -#}
{% macro refuse_empty_run() %}
    {% if flags.EMPTY or invocation_args_dict.get('sample') %}
        {% do exceptions.raise_compiler_error(
            '--empty and --sample would end every key, so they are refused. Nothing was changed. '
            ~ 'To check the SQL, run `dbt build` on an empty database.'
        ) %}
    {% endif %}
{% endmacro %}

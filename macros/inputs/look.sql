{#- The steps that a run and a sandbox share. Each leaves temporary tables, and writes nothing else. -#}

{#-
    Copies the readings into `pg_temp.sent_<entity>`. It is one statement, so it sees them all at one instant.
    Returns that `time` as SQL, and the `row_qtys` by entity.
-#}
{% macro look_at(entities, readings) %}
    {% set query %}
        set local timezone = 'UTC';
        set local datestyle = 'ISO';
        set local jit = off;
        set local default_statistics_target = 10;
        set local enable_nestloop = off;
        set local work_mem = '{{ var("work_mem", "64MB") }}';
        create temporary table problem on commit drop as
        select {{ trialhouse.listed(trialhouse.problem_columns()) }} from {{ trialhouse.schemas().ledger }}.live_problem with no data;
        {{ trialhouse.note_unreadable(readings) }}
        {% for name in entities %}
        create temporary table sent_{{ name }} on commit drop as {{ trialhouse.sent_rows(trialhouse.entity(name), []) }};
        {% endfor %}
        with instant as materialized (select clock_timestamp() at time zone 'UTC' as now_ts)
        {%- for name in entities %},
        copied_{{ name }} as (
            insert into pg_temp.sent_{{ name }} {{ trialhouse.sent_rows(trialhouse.entity(name), readings | selectattr('entity', 'eq', name), settling=true) }}
            returning 1
        )
        {%- endfor %}
        select json_build_object(
            'time', (select 'timestamp ' || quote_literal(now_ts) from instant),
            'row_qtys', json_object(
                {{ trialhouse.text_array(entities) }},
                cast(array[{% for name in entities %}(select count(*) from copied_{{ name }}){{ ', ' if not loop.last }}{% endfor %}] as text[])
            )
        )::text
    {% endset %}
    {% do return(trialhouse.fetch_json(query)) %}
{% endmacro %}


{#- Leaves `keyed`, `statements` and `untaken`: the entity's rows, what its logs and versions say, and what is new in that. -#}
{% macro compare_logs(e, readings, now) %}
    {% call statement('compare_logs', auto_begin=false) %}
        {{ trialhouse.temporary_table('keyed', trialhouse.keyed_rows(e, 'pg_temp.sent_' ~ e.name, now)) }}
        {{ trialhouse.temporary_table('statements', trialhouse.log_statements(e, 'pg_temp.keyed')) }}
        {% if readings | selectattr('kind', 'eq', 'versions') | list %}
        {{ trialhouse.temporary_table('taken', trialhouse.standing_rows(e, readings, 'versions')) }}
        insert into pg_temp.statements {{ trialhouse.version_statements(e, 'pg_temp.keyed', 'pg_temp.taken', readings, now) }};
        analyze pg_temp.statements;
        {% endif %}
        set local enable_nestloop = on;  -- After a cursor, few keys are looked up.
        {{ trialhouse.temporary_table('taken', trialhouse.taken_rows(e, 'key_hash in (select key_hash from pg_temp.statements)')) }}
        set local enable_nestloop = off;
        {{ trialhouse.temporary_table('untaken', trialhouse.untaken_statements('pg_temp.statements', 'pg_temp.taken')) }}
        {{ trialhouse.note_row_problems(e, 'pg_temp.statements') }}
    {% endcall %}
    {% for name, qty in trialhouse.fetch_json(
        'with left_out as (delete from pg_temp.untaken where was_withdrawn returning input_nm)'
        ~ " select coalesce(json_object_agg(input_nm, qty), '{}')::text from (select input_nm, count(*) as qty from left_out group by input_nm) as counted"
    ).items() %}
        {% do log(
            'Left out as withdrawn: ' ~ trialhouse.counted(qty, 'row', 'rows') ~ ' of ' ~ name ~ '. The var trialhouse_retake names deliveries to take again.', info=true,
        ) %}
    {% endfor %}
{% endmacro %}


{#- Leaves `compared`. -#}
{% macro compare_tables(e, readings, now) %}
    {% call statement('compare_tables', auto_begin=false) %}
        {{ trialhouse.temporary_table('taken', trialhouse.standing_rows(e, readings, 'current')) }}
        {{ trialhouse.unsettle(e, 'pg_temp.sent_' ~ e.name, 'pg_temp.keyed', 'pg_temp.taken') }}
        {{ trialhouse.temporary_table('compared', trialhouse.compare_current(
            e, 'pg_temp.keyed', 'pg_temp.taken', readings, now, 'pg_temp.unsettled', 'pg_temp.untaken' if trialhouse.schemas().aside,
        )) }}
        {{ trialhouse.note_row_problems(e, 'pg_temp.compared', 'problems') }}
    {% endcall %}
{% endmacro %}


{#- On a cluster, this also keeps the steps that compare from reading shards. -#}
{% macro temporary_table(name, query) %}
    drop table if exists pg_temp.{{ name }};
    create temporary table {{ name }} on commit drop as {{ query }};
    analyze pg_temp.{{ name }};
{% endmacro %}


{#- A landing table or a snapshot, with the columns that a sandbox has declared and production has not. -#}
{% macro input_table(schema, name) %}
    {% set relation = api.Relation.create(target.database, schema, name) %}
    {% do return(trialhouse.completed(relation) or relation) %}
{% endmacro %}

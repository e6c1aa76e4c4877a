{#- Runs one table's stored steps. With `client_min_messages = debug1`, a session sees each statement. -#}
{% macro refresh_table_ddl() %}
{%- set staging = trialhouse.schemas().staging %}
create or replace function {{ staging }}.run_sql(statement text) returns bigint
language plpgsql as $$
declare
    row_qty bigint;
begin
    raise debug '%', statement using hint = 'trialhouse';
    execute statement;
    get diagnostics row_qty = row_count;
    return row_qty;
end
$$;

-- `extent` is 'whole' or 'part'. Returns how many rows that wrote.
create or replace function {{ staging }}.refresh_table(name text, extent text, run bigint, horizon bigint, seeds jsonb, is_rebuild boolean default false) returns bigint
language plpgsql as $$
declare
    model record;
    layout text := {{ trialhouse.schemas().ledger }}.layout_of(name::regclass);
    is_large boolean;
    home text;
    variables jsonb;
    step record;
    variable record;
    query text;
    answer text;
    made text[] := '{work_fresh,work_added,work_removed,work_kept}';
    staged_qty bigint := 0;
    written bigint[];
begin
    select step_json -> extent as steps, upkeep_json, option_json, absorbed_sk, landing_table_nms into model
    from {{ staging }}.model_state where relation_nm = name;
    select coalesce(sum(cardinality(key_txts)), 0) > {{ trialhouse.bulk_rows() }} into is_large from {{ staging }}.changed_key where reader_nm = name;
    is_large := is_large or model.steps @> '[{"kind": "stage"}]';
    -- A temporary table cannot be sharded, nor read by several cores.
    home := case when layout = 'local' and not is_large then 'pg_temp.' else '{{ staging }}.for_' || left(md5(name), 8) || '_' end;
    variables := jsonb_build_object(
        'run', run, 'horizon', horizon, 'absorbed', model.absorbed_sk,
        'amended', cast(array(select key_txt from {{ trialhouse.queued_keys('name', 'amended') }}) as text),
        'landing_tables', cast(array(select jsonb_array_elements_text(model.landing_table_nms)) as text)
    );

    -- Compiling a plan costs more than it saves here, and a rough sample is enough to plan by.
    perform {{ staging }}.plan_with(
        'jit = off', 'default_statistics_target = 10', 'enable_nestloop = on', 'enable_mergejoin = on',
        format('work_mem = %L', model.option_json ->> 'work_mem'), format('maintenance_work_mem = %L', model.option_json ->> 'maintenance_work_mem')
    );
    -- Its rows are expensive to work out and cheap to hand over, so even a small table is worth a second core.
    if is_large then
        perform {{ staging }}.plan_with('parallel_tuple_cost = 0', 'min_parallel_table_scan_size = ''256kB''');
    end if;
    perform {{ staging }}.run_sql(statement) from jsonb_array_elements_text(model.upkeep_json -> 'before') as statement;

    for step in select * from jsonb_to_recordset(model.steps) as steps (kind text, name text, query text) loop
        query := replace(step.query, 'pg_temp.work_', home || 'work_');
        for variable in select * from jsonb_each_text(variables) loop
            query := replace(query, format(':''%s''', variable.key), quote_literal(variable.value));
            query := replace(query, format(':"%s"', variable.key), quote_ident(variable.value));
        end loop;
        case step.kind
            when 'variable' then
                execute query into answer;
                variables := variables || jsonb_build_object(step.name, answer);
            when 'table' then
                perform {{ staging }}.fill_work_table(home || step.name, query, layout);
                made := made || step.name;
            when 'stage' then
                perform {{ staging }}.plan_with('enable_nestloop = off');
                staged_qty := greatest(staged_qty, {{ staging }}.fill_work_table(home || step.name, query, layout));
                perform {{ staging }}.plan_with('enable_nestloop = on');
                made := made || step.name;
            when 'rows' then
                written := {{ staging }}.write_table(name, query, extent, home, staged_qty, is_rebuild);
        end case;
    end loop;

    perform {{ staging }}.plan_with('parallel_tuple_cost to default', 'min_parallel_table_scan_size to default');
    perform {{ staging }}.run_sql(statement) from jsonb_array_elements_text(model.upkeep_json -> 'after') as statement;
    for query in select 'drop table ' || string_agg(home || own, ', ') from unnest(made) as own where to_regclass(home || own) is not null having count(*) > 0 loop
        perform {{ staging }}.run_sql(query);
    end loop;
    delete from {{ staging }}.changed_key where reader_nm = name;
    update {{ staging }}.model_state set
        absorbed_sk = horizon,
        seed_json = (select coalesce(jsonb_object_agg(seed, seeds -> seed), '{}') from jsonb_array_elements_text(upkeep_json -> 'seeds') as seed)
    where relation_nm = name;
    update {{ staging }}.model_state set
        written_run_sk = run,
        {% for column in ['inserted_qty', 'updated_qty', 'deleted_qty'] -%}
        {{ column }} = written[{{ loop.index }}] + case when written_run_sk = run then {{ column }} else 0 end{{ ',' if not loop.last }}
        {% endfor %}
    where relation_nm = name and written <> '{0,0,0}';
    return written[1] + written[2] + written[3];
end
$$;
{% endmacro %}

{#-
    The database refreshes the tables from their stored definitions. dbt calls these functions, and so does the
    command, without dbt, while the definitions are those of its project.
-#}
{% macro refresh_ddl() %}
{%- set names = trialhouse.schemas() %}
{%- set staging = names.staging %}
{#- Without its context, which would quote the whole query. #}
{%- set read_error -%}
    get stacked diagnostics reason = pg_exception_detail, hint = pg_exception_hint;
    reason := concat_ws(E'\n', sqlerrm, nullif(reason, ''), nullif(hint, ''));
{%- endset %}
{{ trialhouse.changed_key_ddl() }}
{{ trialhouse.cluster_steps_ddl() }}
{{ trialhouse.progress_ddl() }}
{{ trialhouse.indexes_ddl() }}
{{ trialhouse.write_table_ddl() }}
{{ trialhouse.refresh_table_ddl() }}

-- The first statement of whoever writes a model or a snapshot. A refresh of the warehouse does it `alone`.
-- For a replay or a verification, the command holds the locks.
create or replace function {{ staging }}.join_runs(alone boolean default false) returns void
language plpgsql as $$
begin
    {% if not env_var('TRIALHOUSE_SIDE_PREFIX', '') %} perform pg_advisory_xact_lock_shared({{ trialhouse.lock_id('runs') }}); {% endif %}
    {% if not names.aside %}
    if alone then
        set local statement_timeout = 0;  -- A refresh is one long statement.
        perform pg_advisory_xact_lock({{ trialhouse.lock_id('refresh') }});
    else
        perform pg_advisory_xact_lock_shared({{ trialhouse.lock_id('refresh') }});
    end if;
    {% endif %}
    -- Where the server can tell that the caller has died, a refresh ends then, and frees its locks.
    begin
        set local client_connection_check_interval = '1s';
    exception when invalid_parameter_value then null;
    end;
    {{ trialhouse.join_cluster() }}
end
$$;

-- Locks a model against other runs, and its inputs against change. All lock in the order of the names, so no two deadlock.
create or replace function {{ staging }}.lock_model(model text, inputs jsonb) returns void
language plpgsql as $$
declare
    name text;
begin
    perform {{ staging }}.join_runs();
    set local statement_timeout = 0;
    for name in select locked from jsonb_array_elements_text(inputs || to_jsonb(model)) as locked order by locked collate "C" loop
        if name = model then
            perform pg_advisory_xact_lock({{ trialhouse.lock_id_of('name') }});
        else
            perform pg_advisory_xact_lock_shared({{ trialhouse.lock_id_of('name') }});
        end if;
    end loop;
end
$$;

-- A run absorbs what lies below its own number, and the deliveries that it took from the inputs.
create or replace function {{ staging }}.horizon_of(run bigint) returns bigint
language plpgsql as $$
begin
    return greatest(run, (select horizon_num from {{ names.ledger }}.run as held where load_info_sk = horizon_of.run));
end
$$;

-- Works through all that waits, in order. Returns NULL, or else the `relation` that failed and a `message`: then nothing has changed.
create or replace function {{ staging }}.refresh(run bigint) returns jsonb
language plpgsql set jit = off as $$
declare
    horizon bigint;
    seeds jsonb;
    name text;
    extent text;
    reason text;
    hint text;
begin
    perform {{ staging }}.join_runs(alone => true);
    if not {{ staging }}.is_defined() then
        return jsonb_build_object('message', 'Some models are still to be built. `dbt build` does that.');
    end if;
    -- A run that began later may have refreshed some tables already.
    horizon := greatest({{ staging }}.horizon_of(run), (select max(absorbed_sk) from {{ staging }}.model_state where turn_num is not null));
    seeds := {{ staging }}.seed_digests();
    loop
        for name, extent in
            select relation_nm, upkeep_json ->> 'always' from {{ staging }}.model_state where turn_num is not null order by turn_num, relation_nm
        loop
            extent := greatest(extent, {{ staging }}.waiting_work(name, horizon, seeds));
            continue when extent is null;
            perform {{ staging }}.refresh_table(name, extent, run, horizon, seeds);
        end loop;
        -- The turns are the project's, and a stored definition may still read what comes later in it.
        exit when not (
            array(select distinct reader_nm from {{ staging }}.changed_key) && array(select relation_nm from {{ staging }}.model_state where turn_num is not null)
        );
    end loop;
    update {{ staging }}.model_state set absorbed_sk = horizon where turn_num is not null;
    update {{ staging }}.model_state set ahead_ind = 0 where ahead_ind = 1;
    return null;
exception when others then
    {{ read_error }}
    return jsonb_build_object('relation', name, 'message', reason);
end
$$;

-- Refreshes one table, if anything waits for it. The caller has called `lock_model`.
create or replace function {{ staging }}.refresh_alone(name text, run bigint, is_whole boolean default false, is_rebuild boolean default false) returns void
language plpgsql as $$
declare
    model record;
    extent text;
    seeds jsonb;
    written_qty bigint;
    reason text;
    hint text;
begin
    select upkeep_json, greatest(absorbed_sk, {{ staging }}.horizon_of(run)) as horizon into model from {{ staging }}.model_state where relation_nm = name;
    seeds := {{ staging }}.seed_digests(model.upkeep_json -> 'seeds');
    extent := case when is_whole then 'whole' else greatest(model.upkeep_json ->> 'always', {{ staging }}.waiting_work(name, model.horizon, seeds)) end;
    if extent is not null then
        written_qty := {{ staging }}.refresh_table(name, extent, run, model.horizon, seeds, is_rebuild);
        update {{ staging }}.model_state set ahead_ind = 1 where relation_nm = name and written_qty > 0 and {{ trialhouse.is_read_with_the_others() }};
    end if;
exception when others then
    {{ read_error }}
    raise exception '%', reason using errcode = sqlstate;
end
$$;

-- For a table whose rows were changed by other means than a refresh.
create or replace function {{ staging }}.note_change_to_all(name text) returns void
language plpgsql as $$
begin
    perform {{ staging }}.tell_readers(name);
    update {{ staging }}.model_state set ahead_ind = 1 where relation_nm = name and {{ trialhouse.is_read_with_the_others() }};
end
$$;
{% endmacro %}


{% macro is_read_with_the_others() -%}
    turn_num is not null and schema_nm in ('{{ trialhouse.schemas().public | join("', '") }}')
{%- endmacro %}

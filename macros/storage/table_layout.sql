{#-
    How tables are laid out. With view_layout.sql, this is all that differs on a Citus cluster.

    There, each table of tenants' rows is sharded by `tenant_sk` and co-located with
    landing.delivery, so that a worker can run a model's query on its own shards.
-#}

{#- The functions exist on every server, so that a dump restores on either kind. -#}
{% macro layout_functions_ddl() %}
{%- set ledger = trialhouse.schemas().ledger %}
{%- set landing = trialhouse.schemas().landing %}
{%- set staging = trialhouse.schemas().staging %}
{{ trialhouse.suspend_views_ddl() }}

-- 'sharded', 'copied' to every node, or 'local' to this server.
create or replace function {{ ledger }}.layout_of(relation regclass) returns text
language plpgsql stable as $$
begin
    if to_regclass('pg_catalog.pg_dist_partition') is null then
        return 'local';
    end if;
    return coalesce((
        select case when partmethod = 'h' then 'sharded' when repmodel = 't' then 'copied' end
        from pg_dist_partition where logicalrelid = relation
    ), 'local');
end
$$;

-- Moves a local table and its rows to the workers.
create or replace function {{ ledger }}.distribute(relation regclass) returns void
language plpgsql set client_min_messages = error as $$
declare
    statement text;
    policies text[];
begin
    -- A policy may name its own table, which the workers do not know until it has moved.
    select array_agg(format(
        'create policy %I on %s as %s for %s to %s', policyname, relation, permissive, cmd,
        (select string_agg(quote_ident(reader), ', ') from unnest(roles) as reader)
    ) || concat(' using (' || qual || ')', ' with check (' || with_check || ')'))
    into policies from pg_policies
    where (schemaname, tablename) = (select relnamespace::regnamespace::name, relname from pg_class where oid = relation);
    for statement in select format('drop policy %I on %s', polname, relation) from pg_policy where polrelid = relation loop
        execute statement;
    end loop;

    -- Every tenant's rows name these two, and a run's row in load_info has no tenant.
    if (select relname in ('tenant', 'load_info') from pg_class where oid = relation)
        or not exists (select from pg_attribute where attrelid = relation and attname = 'tenant_sk')
    then
        perform create_reference_table(relation);
    else
        for statement in
            select format(
                'alter table %s drop constraint %I, add constraint %2$I %s, tenant_sk)',
                relation, conname, rtrim(pg_get_constraintdef(oid), ')')
            )
            from pg_constraint
            where conrelid = relation and contype = 'p' and pg_get_constraintdef(oid) !~ '\mtenant_sk\M'
        loop
            execute statement;
        end loop;
        perform create_distributed_table(relation, 'tenant_sk', colocate_with => (
            case when relation = '{{ landing }}.delivery'::regclass then 'none' else '{{ landing }}.delivery' end
        ));
    end if;

    -- Citus leaves the coordinator's copy of the rows behind, where no erasure would reach it.
    if pg_relation_size(relation) > 0 then
        perform truncate_local_data_after_distributing_table(relation);
    end if;
    foreach statement in array coalesce(policies, '{}') loop
        execute statement;
    end loop;
    if exists (select from pg_policy where polrelid = relation and polname ~ '^own_tenants_') then
        perform {{ ledger }}.apply_access(relation);
    end if;
end
$$;

-- Once the database has Citus and a node for shards, distributes `names` and the models' tables.
create or replace function {{ ledger }}.distribute_all(names text[], may_move boolean) returns void
language plpgsql as $$
declare
    relation regclass;
begin
    if to_regclass('pg_catalog.pg_dist_node') is null then
        return;
    elsif not exists (select from pg_dist_node where isactive and shouldhaveshards) then
        return;
    elsif not may_move and {{ ledger }}.layout_of('{{ landing }}.delivery') = 'local' and exists (select from {{ staging }}.model_state) then
        return;
    end if;
    for relation in
        select to_regclass(name) from unnest(
            names || array(select relation_nm from {{ staging }}.model_state where jsonb_array_length(column_nms) > 0 order by 1)
        ) as name
        where to_regclass(name) is not null and {{ ledger }}.layout_of(to_regclass(name)) = 'local'
    loop
        {{ trialhouse.exclude_runs() | replace('select', 'perform') | trim }}
        perform {{ ledger }}.lock();
        {{ trialhouse.one_connection_per_worker() }}
        if relation = '{{ landing }}.delivery'::regclass then
            perform {{ ledger }}.suspend_views();
        end if;
        perform {{ ledger }}.distribute(relation);
    end loop;
end
$$;

-- A worker that goes down in mid-commit comes back without those rows, until Citus finishes the
-- commit. Whoever read on meanwhile would pass over them for good.
create or replace function {{ ledger }}.await_workers() returns void
language plpgsql as $$
declare
    committed text[];
    prepared text[];
    unreached text;
    pause interval := '10 ms';
begin
    if {{ ledger }}.layout_of(to_regclass('{{ landing }}.delivery')) = 'local' then
        return;
    end if;
    committed := array(select gid from pg_dist_transaction);
    loop
        select string_to_array(string_agg(result, ','), ','), min(nodename || ':' || nodeport) filter (where not success)
        into prepared, unreached
        from run_command_on_workers('select string_agg(gid, '','') from pg_prepared_xacts');
        if unreached is not null then
            raise exception 'The Citus worker % does not answer. Start it, and run the command again.', unreached;
        end if;
        exit when (prepared && committed) is not true;
        if pause > '2 min' then
            raise exception 'A Citus worker has not finished an earlier commit.'
            using hint = 'As a superuser, run: select recover_prepared_transactions()';
        end if;
        perform pg_sleep_for(pause);
        pause := pause * 1.5;
    end loop;
end
$$;
{% endmacro %}


{#-
    `input` is what `input_tables` gives. Live tables, snapshots and the ledger stay on the coordinator.
    A warehouse that was built without Citus moves only in a whole build, which also redefines its views.
-#}
{% macro distribute_storage(input) %}
    {% set homes = trialhouse.schemas() %}
    {% set names = [homes.landing ~ '.delivery', homes.landing ~ '.note', homes.staging ~ '.changed_key'] %}
    {% for name in input if name.split('.')[0] not in [homes.live, homes.snapshots] %}
        {% do names.append(name) %}
    {% endfor %}
    {% set is_whole_build = flags.WHICH == 'build' and not invocation_args_dict.get('select') %}
    select {{ homes.ledger }}.distribute_all(array['{{ names | join("', '") }}'], {{ is_whole_build }});
{% endmacro %}


{#- A build aside lays out its seeds as the warehouse has. -#}
{% macro distribute_aside(seeds) %}
    {%- set ledger = trialhouse.schemas().ledger %}
    select {{ ledger }}.distribute(name) from unnest(cast(array['{{ seeds | join("', '") }}'] as regclass[])) as name
    where {{ ledger }}.layout_of(name) = 'local' and {{ ledger }}.layout_of('{{ trialhouse.schemas().landing }}.delivery') = 'sharded';
{% endmacro %}


{#- Citus changes a schema, function or view only in a transaction that has kept to this. -#}
{% macro one_connection_per_worker() -%}
    set local citus.multi_shard_modify_mode = 'sequential';
{%- endmacro %}


{#- A model's first step once it has its locks. Without Citus, the two settings mean nothing. -#}
{% macro join_cluster() %}
    -- Citus refuses ANALYZE after local execution, but needs that to join a copied table to a temporary one.
    select set_config('citus.enable_local_execution', cast({{ trialhouse.layout_query() }} ->> 'kind' = 'copied' as text), true);
    -- Models would take turns at the queue, though each has rows of its own there.
    set local citus.enable_deadlock_prevention = off;
    select {{ trialhouse.schemas().ledger }}.await_workers();
{% endmacro %}


{#- The rest is for materializations. `lock_and_read_state` keeps this value in `model.layout`. -#}
{% macro layout_query() -%}
    {%- set ledger = trialhouse.schemas().ledger -%}
    json_build_object(
        'on_citus', {{ ledger }}.layout_of('{{ trialhouse.schemas().landing }}.delivery') = 'sharded',
        'kind', {{ ledger }}.layout_of(to_regclass('{{ this.include(database=false) }}'))
    )
{%- endmacro %}


{#-
    Gives the workers this transaction's planner settings. Citus sends on the whole text that a SET
    came in, other statements too, so each is executed by itself.
-#}
{% macro share_settings() %}
    {% if model.layout.on_citus %}
    do $$ declare name text; begin
        set local citus.propagate_set_commands = 'local';
        foreach name in array '{jit,work_mem,maintenance_work_mem,default_statistics_target,enable_nestloop}'::text[] loop
            execute format('set local %s = %L', name, current_setting(name));
        end loop;
        set local citus.propagate_set_commands = 'none';
    end $$;
    {% endif %}
{% endmacro %}


{% macro create_model_table(definitions) %}
    {% do run_query('create table ' ~ this ~ ' (' ~ definitions | join(', ') ~ ')') %}
    {% if model.layout.on_citus %}
        {% do model.update(layout=trialhouse.fetch_json(
            'select ' ~ trialhouse.schemas().ledger ~ ".distribute('" ~ this ~ "'); select " ~ trialhouse.layout_query() ~ '::text'
        )) %}
    {% endif %}
{% endmacro %}


{#- Citus can enforce a key only within a shard. -#}
{% macro stored_primary_key() %}
    {% do return((trialhouse.primary_key() + ['tenant_sk']) | unique | list if model.layout.kind == 'sharded' else trialhouse.primary_key()) %}
{% endmacro %}


{#- A temporary table cannot be sharded, so there each model's work tables have names of their own. -#}
{% macro work_table_name(name) -%}
    {% if model.layout.kind == 'sharded' %}{{ this.schema }}.work_{{ local_md5(this.identifier)[:8] }}_{% else %}work_{% endif %}{{ name }}
{%- endmacro %}


{#- Without statistics, a join on several key columns is estimated at one row. -#}
{% macro create_work_table(name, query) %}
    {% set table = trialhouse.work_table_name(name) %}
    {% if model.layout.kind == 'sharded' %}
    {% do model.setdefault('work_tables', []).append(table) %}
    create unlogged table {{ table }} as {{ query }}
    with no data;
    select create_distributed_table('{{ table }}', 'tenant_sk', colocate_with => '{{ trialhouse.schemas().landing }}.delivery');
    insert into {{ table }} select * from ({{ query }}
    ) as work_query;
    {% else %}
    create temporary table {{ table }} on commit drop as
    {{ query }}
    ;
    {% endif %}
    analyze {{ table }};
{% endmacro %}


{#- A copied table is left to autovacuum. -#}
{% macro analyze_model_table() %}
    {% if model.layout.kind != 'copied' %} analyze {{ this }}; {% endif %}
{% endmacro %}


{#- In the transaction that made them, so that no other ever sees one. -#}
{% macro drop_work_tables() %}
    {% if model.work_tables %} drop table {{ model.work_tables | join(', ') }}; {% endif %}
{% endmacro %}

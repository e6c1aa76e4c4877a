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
    -- Those of tenant roles only keep their place, until `apply_access` writes them in a cluster's form.
    select array_agg(format(
        'create policy %I on %s as %s for %s to %s', policyname, relation, permissive, cmd,
        (select string_agg(quote_ident(reader), ', ') from unnest(roles) as reader)
    ) || concat(' using (' || case when policyname ~ '^own_tenants_' then 'false' else qual end || ')', ' with check (' || with_check || ')'))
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
    Citus cannot move tables from under the views of a single server. Until the same build defines
    them anew, each keeps its columns, grants and dependants, and refuses to be read.
-#}
{% macro suspend_views_ddl() %}
{%- set ledger = trialhouse.schemas().ledger %}
create or replace function {{ ledger }}.refuse_while_moving() returns boolean
language plpgsql as $$
begin
    raise exception 'The warehouse is moving to a Citus cluster.' using hint = '`trialhouse rebuild` finishes that.';
end
$$;

create or replace function {{ ledger }}.suspend_views() returns void
language plpgsql as $$
declare
    view_nm text;
begin
    set local citus.enable_ddl_propagation = off;
    for view_nm in
        update {{ trialhouse.schemas().staging }}.model_state set definition_hash = ''
        where (select relkind from pg_class where oid = to_regclass(relation_nm)) = 'v'
        returning relation_nm
    loop
        execute format(
            'create or replace view %s with (security_invoker = true) as select %s where {{ ledger }}.refuse_while_moving()',
            view_nm,
            {{ trialhouse.null_columns_of('view_nm::regclass') }}
        );
    end loop;
    set local citus.enable_ddl_propagation = on;
end
$$;
{% endmacro %}

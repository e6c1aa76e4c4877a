{#- A maintained table's key and indexes, and how a large fill gets round them. -#}
{% macro indexes_ddl() %}
{%- set names = trialhouse.schemas() %}
{%- set staging = names.staging %}
-- Makes those that are missing, and drops those that the model no longer has.
create or replace function {{ staging }}.make_indexes(name text) returns void
language plpgsql as $$
declare
    model record;
    held text[] := array(select relname from pg_index inner join pg_class on pg_class.oid = indexrelid where indrelid = name::regclass);
    layout text := {{ names.ledger }}.layout_of(name::regclass);
    statement text;
begin
    select schema_nm, model_nm, upkeep_json -> 'key' as key, upkeep_json -> 'indexes' as indexes into model from {{ staging }}.model_state where relation_nm = name;
    for statement in
        select format(
            'alter table %s add primary key (%s%s)', name, {{ staging }}.each_of(array(select jsonb_array_elements_text(model.key)), '%s', ', '),
            case when layout = 'sharded' and not model.key ? 'tenant_sk' then ', tenant_sk' end
        )
        where not exists (select from pg_constraint where conrelid = name::regclass and contype = 'p')
        union all
        select format('create index %s on %s %s', key, name, value) from jsonb_each_text(model.indexes) where key <> all(held)
        union all
        select format('drop index %s.%s', model.schema_nm, own) from unnest(held) as own
        where own ~ ('^' || left(model.model_nm, 56) || '_[0-9a-f]{6}$') and not model.indexes ? own
    loop
        perform {{ staging }}.run_sql(statement);
    end loop;
end
$$;

-- To fill and then index is three times as fast as the reverse. But it keeps readers out until the commit, so for a public
-- table it is done only if no other role may read it and nobody else is connected. Returns whether it was done.
-- A primary key that someone's foreign key or view relies on stays, and so does an index of only some rows.
create or replace function {{ staging }}.drop_indexes(name text) returns boolean
language plpgsql set lock_timeout = '1s' as $$
declare
    model record;
    key text := (select conname from pg_constraint where conrelid = name::regclass and contype = 'p');
    own text;
begin
    select schema_nm, absorbed_sk, upkeep_json -> 'indexes' as indexes into model from {{ staging }}.model_state where relation_nm = name;
    if key is null or (select coalesce(sum(row_qty), 0) from {{ names.landing }}.delivery where load_info_sk > model.absorbed_sk) <= {{ trialhouse.bulk_rows() }} then
        return false;
    end if;
    perform pg_stat_clear_snapshot();
    if model.schema_nm <> '{{ staging }}' and (
        exists (select from pg_class, aclexplode(relacl) where pg_class.oid = name::regclass and grantee <> relowner)
        or exists (select from pg_attribute where attrelid = name::regclass and attacl <> '{}')
        or exists (
            select from pg_stat_activity
            where datname = current_database() and usesysid is not null and pid <> pg_backend_pid() and application_name <> 'dbt'
        )
    ) then
        return false;
    end if;
    for own in select indexes.key from jsonb_each_text(model.indexes) as indexes where value not like '% where %' loop
        execute format('drop index if exists %s.%s', model.schema_nm, own);
    end loop;
    begin
        execute format('alter table %s drop constraint %I', name, key);
    exception when dependent_objects_still_exist then null;
    end;
    return true;
exception when lock_not_available then
    return false;
end
$$;
{% endmacro %}

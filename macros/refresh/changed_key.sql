{#- How a table tells its readers which keys changed. -#}
{% macro changed_key_ddl() %}
{%- set staging = trialhouse.schemas().staging %}
-- A queue. A model adds to its readers' rows, and removes its own, in the transaction that writes
-- it, so a killed run loses nothing. A NULL key stands for all keys. What is watched as `amended`
-- are the deliveries from which an erasure took a row.
create table if not exists {{ staging }}.changed_key (
    reader_nm text not null,
    watched_nm text not null,
    tenant_sk integer not null,
    key_txt text,
    -- The key's history before this time is as it was.
    since_ts timestamp not null default '-infinity'
);
-- `key_txt` and the further keys that changed since that time. They are read once, and so not worth compressing.
do $$ begin
    alter table {{ staging }}.changed_key add column if not exists key_txts text[];
    {{ trialhouse.tune_columns(staging ~ '.changed_key', ['key_txts'], ['storage external', 'statistics 0']) }}
    create index if not exists changed_key_reader on {{ staging }}.changed_key (reader_nm, watched_nm);
end $$;

-- Whether every row has a tenant. A run's row in load_info has none.
create or replace function {{ staging }}.is_by_tenant(relation regclass) returns boolean
language sql stable as $$
    select exists (select from pg_attribute where attrelid = relation and attname = 'tenant_sk')
        and relation is distinct from to_regclass('{{ trialhouse.schemas().atomic }}.load_info')
$$;

-- `changed` is a query for the rows of `name` that were written or deleted. NULL says that all keys may have changed.
create or replace function {{ staging }}.tell_readers(name text, changed text default null) returns void
language plpgsql as $$
declare
    columns text[] := array(select attname from pg_attribute where attrelid = to_regclass(name) and attnum > 0);
    by_tenant boolean := {{ staging }}.is_by_tenant(to_regclass(name));
    watch record;
begin
    for watch in
        select watched_nm as name, split_part(watched_nm, '.', 3) as key, watched_nm like '%.as_they_are' as as_they_are, array_agg(relation_nm) as readers
        from {{ staging }}.model_state, jsonb_array_elements_text(watched_nms) as watched_nm
        where starts_with(watched_nm, name || '.') and to_regclass(relation_nm) is not null
        group by watched_nm
    loop
        -- A reader's stored definition may watch a column that has just gone.
        if changed is null or watch.key <> all(columns) or not (by_tenant or watch.as_they_are) then
            perform {{ staging }}.run_sql(
                'insert into {{ staging }}.changed_key (reader_nm, watched_nm, tenant_sk) values '
                || {{ staging }}.each_of(watch.readers, format('(%%L, %L, 0)', watch.name), ', ')
            );
            continue;
        end if;
        perform {{ staging }}.run_sql(format(
            $query$insert into {{ staging }}.changed_key (reader_nm, watched_nm, tenant_sk, key_txt, since_ts, key_txts)
            select unnest(cast(%1$L as text[])), %2$L, tenant_sk, key_txts[1], since_ts, key_txts
            from (
                select tenant_sk, since_ts, array_agg(key_txt) as key_txts
                from (
                    select %3$s as tenant_sk, cast(%4$s as text) as key_txt, %5$s as since_ts
                    from (%6$s) as changed
                    where %7$s
                    group by %8$s
                ) as changed_keys
                -- The hash keeps the arrays short, and gives a NULL a row to itself.
                group by tenant_sk, since_ts, hashtext(key_txt) & 63
            ) as batches$query$,
            watch.readers, watch.name, case when by_tenant then 'tenant_sk' else '0' end, watch.key,
            case when 'valid_to_ts' = any(columns) then 'min(valid_from_ts)' else 'timestamp ''-infinity''' end,
            changed, case when watch.as_they_are then watch.key || ' is not null' else 'true' end,
            case when by_tenant then 'tenant_sk, ' else '' end || watch.key
        ));
    end loop;
end
$$;
{% endmacro %}


{#-
    For a FROM clause: the keys that wait for `reader`, which is SQL, one by one. The columns are in the order of a scope's,
    since Citus keeps a UNION on the workers only if `tenant_sk` has one place in its innermost queries.
-#}
{% macro queued_keys(reader, watched) -%}
    (
        select unnest(coalesce(key_txts, array[key_txt])) as key_txt, tenant_sk, since_ts
        from {{ trialhouse.schemas().staging }}.changed_key
        where reader_nm = {{ reader }} and watched_nm = '{{ watched }}'
    ) as queued
{%- endmacro %}

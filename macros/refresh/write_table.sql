{#- Past this many rows, readers are quicker to recompute all than to go key by key. -#}
{% macro bulk_rows() %}
    {% do return(50000) %}
{% endmacro %}


{% macro write_table_ddl() %}
{%- set names = trialhouse.schemas() %}
{%- set staging = names.staging %}
-- `pattern` for each of `items`, joined.
create or replace function {{ staging }}.each_of(items text[], pattern text, separator text) returns text
language sql stable as $$ select coalesce(string_agg(format(pattern, item), separator), '') from unnest(items) as item $$;

-- Makes a table, or its part in the work table `stale`, equal to `query`. Returns how many rows that inserted, updated and deleted.
--
-- Every input of the query is either read whole or already cut down to a work table. So a hash or merge join is always
-- right, and a nested loop on a bad estimate would cost the square.
create or replace function {{ staging }}.write_table(name text, query text, extent text, home text, staged_qty bigint, is_rebuild boolean) returns bigint[]
language plpgsql as $$
declare
    layout text := {{ names.ledger }}.layout_of(name::regclass);
    held_qty real := (select reltuples from pg_class where oid = name::regclass);
    stale text := case when extent = 'part' then home || 'work_stale' else name end;
    columns text[];
    listed text;
    is_empty boolean;
    only_gains boolean;
    is_reindexed boolean;
    written bigint[];
    changed text;
begin
    columns := array(select jsonb_array_elements_text(column_nms) from {{ staging }}.model_state where relation_nm = name);
    listed := array_to_string(columns, ', ');
    query := format(E'select %s from (%s\n) as model_query', listed, query);
    execute format('select not exists (select 1 from %s limit 1)', name) into is_empty;
    execute format('select not exists (select 1 from %s limit 1)', stale) into only_gains;

    if is_empty or only_gains and staged_qty > greatest({{ trialhouse.bulk_rows() }}, held_qty / 2) then
        is_reindexed := {{ staging }}.drop_indexes(name);
        perform {{ staging }}.plan_with('enable_nestloop = off');
        written := array[{{ staging }}.run_sql(format('insert into %s (%s) %s', name, listed, query)), 0, 0];
        perform {{ staging }}.plan_with('enable_nestloop = on');
        if is_reindexed or extent = 'whole' then
            perform {{ staging }}.make_indexes(name);
        end if;
        changed := case when written[1] < {{ trialhouse.bulk_rows() }} then 'select * from ' || name end;
    elsif only_gains then
        perform {{ staging }}.plan_with('enable_nestloop = off');
        perform {{ staging }}.fill_work_table(home || 'work_added', query, layout);
        perform {{ staging }}.plan_with('enable_nestloop = on');
        changed := format('select * from %swork_added', home);
        written := array[{{ staging }}.run_sql(format('insert into %s (%s) %s', name, listed, changed)), 0, 0];
    else
        if extent = 'whole' then
            perform {{ staging }}.make_indexes(name);
        end if;
        written := {{ staging }}.write_difference(name, query, stale, home, columns, is_rebuild);
        changed := format('select %1$s from %2$swork_removed union all select %1$s from %2$swork_added', listed, home);
    end if;

    if written <> '{0,0,0}' then
        perform {{ staging }}.tell_readers(name, changed);
        -- A table that is copied to each node of a cluster is left to autovacuum.
        if written[1] + written[2] + written[3] > held_qty / 10 and layout <> 'copied' then
            perform {{ staging }}.run_sql('analyze ' || name);
        end if;
    end if;
    return written;
end
$$;

-- Leaves the rows that came in the work table `added`, and those that went in `removed`. A changed row is in both.
create or replace function {{ staging }}.write_difference(name text, query text, stale text, home text, columns text[], is_rebuild boolean) returns bigint[]
language plpgsql as $$
declare
    layout text := {{ names.ledger }}.layout_of(name::regclass);
    fresh text := home || 'work_fresh';
    added text := home || 'work_added';
    removed text := home || 'work_removed';
    kept text := home || 'work_kept';
    model record;
    key text[];
    others text[];
    lasting text[];
    names_a_load text;
    same_key text;
    same_row text;
    is_kept text;
    added_qty bigint;
    removed_qty bigint;
    kept_qty bigint := 0;
begin
    select upkeep_json -> 'key' as key, landing_table_nms <> '[]' as reads_landing into model from {{ staging }}.model_state where relation_nm = name;
    key := array(select jsonb_array_elements_text(model.key) union select 'tenant_sk' where {{ staging }}.is_by_tenant(name::regclass));
    others := array(select other from unnest(columns) as other where other <> all(key));

    -- A version that another delivery restates is not rewritten for that alone. It keeps naming the first, unless that one
    -- was withdrawn. A model that reads no landing table hears of a withdrawal only from its inputs, and so must name what they name.
    lasting := array(
        select other from unnest(others) as other
        where 'valid_to_ts' = any(columns) and other like '%load_info_sk' and (model.reads_landing or other = 'dwm_load_info_sk')
    );
    names_a_load := format(
        'held.%%1$s between 1 and %s and held.%%1$s <> all(cast(%L as bigint[]))',
        (select last_value from {{ names.ledger }}.load_info_seq), {{ staging }}.void_loads(is_rebuild)
    );
    same_key := {{ staging }}.each_of(key, 'held.%1$s = fresh.%1$s', ' and ');
    same_row := same_key
        || {{ staging }}.each_of(array(select unnest(others) except select unnest(lasting)), ' and held.%1$s is not distinct from fresh.%1$s', '')
        || {{ staging }}.each_of(lasting, ' and (held.%1$s is not distinct from fresh.%1$s or fresh.%1$s is not null and ' || names_a_load || ')', '');

    perform {{ staging }}.plan_with('enable_nestloop = off');
    perform {{ staging }}.fill_work_table(fresh, query, layout);
    added_qty := {{ staging }}.fill_work_table(added, format('select * from %s as fresh where not exists (select from %s as held where %s)', fresh, stale, same_row), layout);
    removed_qty := {{ staging }}.fill_work_table(removed, format('select * from %s as held where not exists (select from %s as fresh where %s)', stale, fresh, same_row), layout);
    is_kept := 'false';
    if added_qty > 0 and removed_qty > 0 then
        kept_qty := {{ staging }}.fill_work_table(
            kept, format('select %s from %s as fresh inner join %s as held on %s', {{ staging }}.each_of(key, 'fresh.%s', ', '), added, removed, same_key), layout
        );
        is_kept := format('exists (select from %s as held where %s)', kept, same_key);
    end if;
    perform {{ staging }}.plan_with('enable_nestloop = on');

    if removed_qty > kept_qty then
        perform {{ staging }}.run_sql(format('delete from %s as held using (select * from %s as fresh where not %s) as fresh where %s', name, removed, is_kept, same_key));
    end if;
    if kept_qty > 0 then
        -- dwm_load_info_sk names the run that inserted the row, and stays.
        perform {{ staging }}.run_sql(format(
            'update %s as held set %s from (select * from %s as fresh where %s) as fresh where %s',
            name,
            (
                select string_agg(format(case
                    when other = 'dwm_load_info_sk' then '%1$s = case when ' || names_a_load || ' then held.%1$s else fresh.%1$s end'
                    else '%1$s = fresh.%1$s'
                end, other), ', ')
                from unnest(others) as other
            ),
            added, is_kept, same_key
        ));
    end if;
    if added_qty > kept_qty then
        perform {{ staging }}.run_sql(format('insert into %s (%s) select %2$s from %s as fresh where not %s', name, array_to_string(columns, ', '), added, is_kept));
    end if;
    return array[added_qty - kept_qty, kept_qty, removed_qty - kept_qty];
end
$$;

-- The numbers that no row may name: withdrawn deliveries and, on a rebuild, any that is no load.
create or replace function {{ staging }}.void_loads(is_rebuild boolean) returns bigint[]
language plpgsql as $$
begin
    if not is_rebuild then
        return array(select load_info_sk from {{ names.landing }}.delivery where withdrawn_num is not null);
    end if;
    return array(
        select generate_series(1, last_value) from {{ names.ledger }}.load_info_seq
        except select load_info_sk from {{ names.landing }}.delivery where withdrawn_num is null
        except select load_info_sk from {{ names.ledger }}.run
    );
end
$$;
{% endmacro %}

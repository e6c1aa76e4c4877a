{#- `drop ... cascade` would take other people's views with it, so nothing is dropped without asking. -#}
{% macro dependants_ddl() %}
{%- set ledger = trialhouse.schemas().ledger %}
-- What would go with the objects `ids` of the catalog `kind`, and is not among `own`.
create or replace function {{ ledger }}.foreign_dependants(kind regclass, ids oid[], own oid[]) returns setof text
language sql stable set search_path = pg_catalog as $$
    with recursive reached (class_id, object_id) as (
        select cast(kind as oid), unnest(ids)
        union
        -- A view depends on a table through its rule.
        select case when rules.oid is null then classid else cast('pg_class'::regclass as oid) end, coalesce(rules.ev_class, objid)
        from reached
        inner join pg_depend on refclassid = class_id and refobjid = object_id
        left join pg_rewrite as rules on classid = 'pg_rewrite'::regclass and objid = rules.oid
    )

    select pg_describe_object(class_id, object_id, 0) from reached
    where object_id <> all(own) and case class_id
        when 'pg_proc'::regclass then true
        when 'pg_class'::regclass then (select relkind not in ('i', 'I', 't') from pg_class where oid = object_id)
        when 'pg_constraint'::regclass then (select contype = 'f' from pg_constraint where oid = object_id)
    end
    order by 1
$$;
{% endmacro %}


{#-
    SQL that runs `ddl`, a `create or replace` of the view or function `name`. Where PostgreSQL wants
    the old one dropped first, it goes with whatever of ours reads it, and the next run makes those anew.
-#}
{% macro replace_or_drop(kind, name, ddl) %}
    {%- set catalog, id_type = ('pg_class', 'regclass') if kind == 'view' else ('pg_proc', 'regprocedure') %}
    do $replace$
    declare
        ddl text := $ddl${{ ddl }}$ddl$;
        others text;
    begin
        execute ddl;
    exception when invalid_table_definition or invalid_function_definition then
        select string_agg(dependant, ', ') into others from {{ trialhouse.schemas().ledger }}.foreign_dependants(
            '{{ catalog }}', array[cast('{{ name }}' as {{ id_type }})], array(select object_id from {{ trialhouse.register_home() }}.own_object)
        ) as dependant;
        if others is not null then
            raise exception 'The columns of % have changed, and dropping it would also drop: %. Drop those yourself, run again, and make them anew.',
                '{{ name }}', others;
        end if;
        drop {{ kind }} {{ name }} cascade;
        execute ddl;
    end
    $replace$;
{% endmacro %}

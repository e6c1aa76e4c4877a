{#-
    Brings a public table's or view's grants and policies into line with ledger.access.

    One permissive policy admits every row, so that a grant made by hand means what it says. Each
    tenant role has a restrictive one, which no other grant or policy can widen.

    Citus makes every policy permissive on the shards. There, the first leaves out the tenant roles.
-#}
{% macro apply_access() %}
    {% do run_query(trialhouse.access_statement()) if trialhouse.access_statement() %}
{% endmacro %}


{#- None for a table that no tenant role reads. -#}
{% macro access_statement() %}
    {% set names = trialhouse.schemas() %}
    {% do return('select ' ~ names.ledger ~ ".apply_access('" ~ trialhouse.name_of(this) ~ "')" if this.schema in names.public and not names.aside else none) %}
{% endmacro %}


{% macro access_functions_ddl() %}
{%- set ledger = trialhouse.schemas().ledger %}
{{ trialhouse.row_filter_ddl() }}

-- Each step looks for the roles that lack something, and serves them all in one statement.
create or replace function {{ ledger }}.apply_privileges(relation regclass) returns void
language plpgsql as $$
declare
    home regnamespace := (select relnamespace from pg_class where oid = relation);
    blinded name[] := {{ ledger }}.blinded_columns(relation);
    safe text := (
        select '(' || string_agg(quote_ident(attname), ', ' order by attnum) || ')' from pg_attribute
        where attrelid = relation and attnum > 0 and not attisdropped and attname <> all(blinded) and blinded <> '{}'
    );
    what text;
    roles text;
begin
    for what, roles in
        with held as (
            select grantee as role_id, '' as columns_txt from pg_class, aclexplode(relacl)
            where pg_class.oid = relation and privilege_type = 'SELECT'
            union all
            select grantee, '(' || string_agg(quote_ident(attname), ', ' order by attnum) || ')' from pg_attribute, aclexplode(attacl)
            where attrelid = relation and not attisdropped and privilege_type = 'SELECT'
            group by grantee
        )

        select concat(case when is_blinded then safe end), string_agg(quote_ident(role_nm), ', ')
        from {{ ledger }}.tenant_role
        left join (select role_id, array_agg(columns_txt) as columns_txts from held group by role_id) as per_role using (role_id)
        where columns_txts is distinct from array[concat(case when is_blinded then safe end)]
        group by 1
    loop
        execute format('revoke select on %s from %s', relation, roles);
        execute format('grant select %s on %s to %s', what, relation, roles);
    end loop;

    for what, roles in
        with objects as materialized (
            select format('usage on schema %s', home) as what, 'USAGE' as privilege, coalesce(nspacl, acldefault('n', nspowner)) as acl, nspowner as owner_id
            from pg_namespace where oid = home
            union all
            select format('execute on routine %s', oid::regprocedure), 'EXECUTE', coalesce(proacl, acldefault('f', proowner)), proowner
            from pg_proc
            where
                home in (to_regnamespace('{{ trialhouse.schemas().reporting }}'), to_regnamespace('{{ trialhouse.schemas().dimensional }}'))
                and pronamespace = home and not prosecdef and pg_has_role(proowner, 'usage')
                and oid in (select object_id from {{ ledger }}.own_object where arguments_txt <> '')
        )

        select objects.what, string_agg(cast(cast(role_id as regrole) as text), ', ')
        from objects
        cross join lateral (
            select role_id from {{ ledger }}.tenant_role
            except select grantee from aclexplode(acl) where privilege_type = privilege
        ) as lacking
        where not aclcontains(acl, makeaclitem(0, owner_id, privilege, false))
        group by 1
    loop
        -- Two models that grant on one object at once would fail.
        perform pg_advisory_xact_lock({{ trialhouse.lock_id('access') }});
        execute format('grant %s to %s', what, roles);
    end loop;
end
$$;

create or replace function {{ ledger }}.apply_policies(relation regclass) returns void
language plpgsql as $$
declare
    limited oid[] := array(select role_id from {{ ledger }}.tenant_role);
    kind text := case when {{ ledger }}.layout_of(relation) = 'local' then 'restrictive' else 'permissive' end;
    former oid;
    unlimited text;
    statement text;
begin
    -- A former tenant role that can still read, say through PUBLIC, keeps a policy with no tenant.
    for former in
        select unnest(polroles) from pg_policy where polrelid = relation and starts_with(polname, 'own_tenants_')
        except select unnest(limited)
    loop
        execute format('revoke select on %s from %s', relation, former::regrole);
        if has_any_column_privilege(former, relation, 'select') then
            limited := limited || former;
        end if;
    end loop;

    select string_agg(format('not pg_has_role(%L, ''usage'')', rolname), ' and ' order by rolname)
    into unlimited from pg_roles where kind = 'permissive' and oid = any(limited);

    -- A policy is named after what it says, so one that is right is left alone and takes no lock.
    for statement in
        with wanted as (
            select
                coalesce('other_roles_' || left(md5(unlimited), 16), 'every_row') as policy,
                format('using (%s)', coalesce(unlimited, 'true')) as definition
            union all
            select 'own_tenants_' || left(md5(kind || reader || condition), 16), format('as %s to %s using (%s)', kind, reader, condition)
            from {{ ledger }}.row_filters(relation, limited, kind)
        ),

        held as (
            select cast(polname as text) as policy from pg_policy
            where polrelid = relation and polname ~ '^(own_tenants_|other_roles_|every_row$)'
        )

        select case
            when definition is null then format('drop policy %I on %s', policy, relation)
            else format('create policy %I on %s %s', policy, relation, definition)
        end
        from wanted full join held using (policy)
        where wanted.policy is null or held.policy is null
    loop
        -- While security is on, each statement reads all policies again. Nobody sees it off: the lock lasts until commit.
        if (select relrowsecurity from pg_class where oid = relation) then
            execute format('alter table %s disable row level security', relation);
        end if;
        execute statement;
    end loop;
    if not (select relrowsecurity from pg_class where oid = relation) then
        execute format('alter table %s enable row level security', relation);
    end if;
end
$$;

create or replace function {{ ledger }}.apply_access(relation regclass) returns void
-- The catalogs' statistics say nothing of how many roles there are, and a nested loop would cost their square.
language plpgsql set search_path = pg_catalog set enable_nestloop = off set jit = off as $$
begin
    if (select relkind from pg_class where oid = relation) <> 'v' then
        perform {{ ledger }}.apply_policies(relation);
    end if;
    perform {{ ledger }}.apply_privileges(relation);
end
$$;
{% endmacro %}

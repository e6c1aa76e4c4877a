{#-
    Brings a public table's or view's grants and policies into line with ledger.access.

    One permissive policy admits every row, so that a grant made by hand means what it says. Each
    tenant role has a restrictive one, which no other grant or policy can widen.

    Citus makes every policy permissive on the shards. There, the first leaves out the tenant roles.
-#}
{% macro apply_access() %}
    {% set names = trialhouse.schemas() %}
    {% if this.schema in names.public and not names.aside %}
        {% do run_query('select ' ~ names.ledger ~ ".apply_access('" ~ this.schema ~ '.' ~ this.identifier ~ "')") %}
    {% endif %}
{% endmacro %}


{% macro access_functions_ddl() %}
{%- set ledger = trialhouse.schemas().ledger %}
{{ trialhouse.row_filter_ddl() }}

create or replace function {{ ledger }}.apply_privileges(relation regclass) returns void
language plpgsql as $$
declare
    home regnamespace := (select relnamespace from pg_class where oid = relation);
    blinded name[] := {{ ledger }}.blinded_columns(relation);
    reader record;
    closed text;
begin
    for reader in select * from {{ ledger }}.tenant_role loop
        execute format('revoke select on %s from %I', relation, reader.role_nm);
        execute format('grant select %s on %s to %I', (
            select '(' || string_agg(quote_ident(attname), ', ') || ')' from pg_attribute
            where
                attrelid = relation and attnum > 0 and not attisdropped and attname <> all(blinded)
                and reader.is_blinded and cardinality(blinded) > 0
        ), relation, reader.role_nm);

        for closed in
            select format('usage on schema %s', home) where not has_schema_privilege(reader.role_id, home, 'usage')
            union all
            select format('execute on routine %s', oid::regprocedure) from pg_proc
            where
                pronamespace = home and not prosecdef
                and home in (to_regnamespace('{{ trialhouse.schemas().reporting }}'), to_regnamespace('{{ trialhouse.schemas().dimensional }}'))
                and oid in (select object_id from {{ ledger }}.own_object where arguments_txt <> '')
                and pg_has_role(proowner, 'usage') and not has_function_privilege(reader.role_id, oid, 'execute')
        loop
            -- Two models that grant on one object at once would fail.
            perform pg_advisory_xact_lock({{ trialhouse.lock_id('access') }});
            execute format('grant %s to %I', closed, reader.role_nm);
        end loop;
    end loop;
end
$$;

create or replace function {{ ledger }}.apply_policies(relation regclass) returns void
language plpgsql as $$
declare
    limited oid[] := array(select role_id from {{ ledger }}.tenant_role);
    kind text := case when {{ ledger }}.layout_of(relation) = 'local' then 'restrictive' else 'permissive' end;
    wanted name[];
    reader oid;
    condition text;
    policy name;
begin
    if not (select relrowsecurity from pg_class where oid = relation) then
        execute format('alter table %s enable row level security', relation);
    end if;

    -- A former tenant role that can still read, say through PUBLIC, keeps a policy with no tenant.
    for reader in
        select distinct unnest(polroles) from pg_policy where polrelid = relation and polname ~ '^own_tenants_'
        except select unnest(limited)
    loop
        execute format('revoke select on %s from %s', relation, reader::regrole);
        if has_any_column_privilege(reader, relation, 'select') then
            limited := limited || reader;
        end if;
    end loop;

    select coalesce(string_agg(format('not pg_has_role(%L, ''usage'')', rolname), ' and ' order by rolname), 'true')
    into condition from pg_roles where oid = any(limited) and kind = 'permissive';
    wanted := array[case when condition = 'true' then 'every_row' else 'other_roles_' || left(md5(condition), 16) end];
    if not exists (select from pg_policy where polrelid = relation and polname = wanted[1]) then
        execute format('create policy %I on %s using (%s)', wanted[1], relation, condition);
    end if;

    -- A policy is named after what it says, so one that is right is left alone and takes no lock.
    foreach reader in array limited loop
        condition := {{ ledger }}.row_filter(relation, reader);
        policy := 'own_tenants_' || left(md5(kind || reader::regrole || condition), 16);
        wanted := wanted || policy;
        if not exists (select from pg_policy where polrelid = relation and polname = policy) then
            execute format('create policy %I on %s as %s to %s using (%s)', policy, relation, kind, reader::regrole, condition);
        end if;
    end loop;
    for policy in
        select polname from pg_policy where polrelid = relation and polname ~ '^(own_tenants_|other_roles_|every_row$)' and polname <> all(wanted)
    loop
        execute format('drop policy %I on %s', policy, relation);
    end loop;
end
$$;

create or replace function {{ ledger }}.apply_access(relation regclass) returns void
language plpgsql set search_path = pg_catalog as $$
begin
    if (select relkind from pg_class where oid = relation) <> 'v' then
        perform {{ ledger }}.apply_policies(relation);
    end if;
    perform {{ ledger }}.apply_privileges(relation);
end
$$;
{% endmacro %}

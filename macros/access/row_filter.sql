{#-
    The condition of a role's policy. It names that role's tenants alone, so a grant to one role leaves the
    policies of all others as they are.
-#}
{% macro row_filter_ddl() %}
{%- set ledger = trialhouse.schemas().ledger %}
{%- set atomic = trialhouse.schemas().atomic %}
{%- set staging = trialhouse.schemas().staging %}
{{ trialhouse.blinded_columns_ddl() }}

-- The tenants that a member of `tenant_role` has through any role. Whoever only reads a view that the role owns has none.
create or replace function {{ ledger }}.tenants_of_member(member name, tenant_role text, blinded boolean) returns integer[]
language plpgsql stable parallel safe security definer set search_path = pg_catalog, pg_temp as $$
begin
    return array(
        select access.tenant_sk from {{ ledger }}.access
        inner join pg_roles on access.role_nm = pg_roles.rolname
        where
            pg_has_role(member, to_regrole(tenant_role), 'usage') and pg_has_role(member, pg_roles.oid, 'usage')
            and access.revoked_ts is null and (access.unblinded_ind = 0) = coalesce(blinded, access.unblinded_ind = 0)
    );
end
$$;
grant execute on function {{ ledger }}.tenants_of_member to public;

-- Whether any stream gives an activity to one arm.
create or replace function {{ ledger }}.is_of_an_arm(activity bigint) returns boolean
language plpgsql stable parallel safe security definer set search_path = pg_catalog, pg_temp as $$
begin
    return exists (select from {{ staging }}.int_activity_stream where activity_sk = activity and arm_cd is not null);
end
$$;

-- The codes that the seeds lack, and that these tenants have sent.
create or replace function {{ ledger }}.codes_sent_by(tenants integer[]) returns integer[]
language plpgsql stable parallel safe security definer set search_path = pg_catalog, pg_temp as $$
begin
    return array(select {{ staging }}.code_key(domain_cd, cd) from {{ staging }}.int_unknown_code where tenant_sk = any(tenants) order by 1);
exception when undefined_table then
    return '{}';
end
$$;
grant execute on function {{ ledger }}.is_of_an_arm, {{ ledger }}.codes_sent_by to public;

-- What a row must meet for a blinded role, led by `and`. NULL where it may see all.
-- A permissive policy is one on Citus, where it can have no subquery, and read no other table.
create or replace function {{ ledger }}.while_blinded(relation regclass, kind text) returns text
language plpgsql stable as $$
declare
    columns name[] := array(select attname from pg_attribute where attrelid = relation and not attisdropped order by attnum);
begin
    return nullif(concat(
        -- Whoever can read the arm by some other grant gets no row, rather than the arm.
        (
            select string_agg(format(
                ' and not (%s has_column_privilege(%L::regclass, %L, ''select''))', case when kind = 'restrictive' then 'select' end, relation, blinded
            ), '')
            from unnest({{ ledger }}.blinded_columns(relation)) as blinded
        ),

        -- A finding on a replaced byte quotes its cell, which may be any column of the file.
        case when relation = to_regclass('{{ trialhouse.schemas().audit }}.finding') then
            ' and not coalesce(entity_nm in (''dm'', ''study_subject'') and (kind_cd = ''REPLACED_BYTE'' or column_nm collate "C" ~* ''arm'')'
            || {{ trialhouse.quoted(' or ' ~ trialhouse.quotes_blinded_column()) }} || ', false)'
        end,

        case when 'blinded_ind' = any(columns) then ' and blinded_ind = 0' end,

        -- A subject's visits and epochs show which plan it follows, so no plan may be tied to an arm.
        (
            select string_agg(case
                when 'arm_cd' = any(columns) then ' and arm_cd is null'
                when kind = 'permissive' then ' and false'
                else format(' and not {{ ledger }}.is_of_an_arm(%I)', name)
            end, '')
            from unnest(columns) as name where name ~ '(^|_)activity_sk$'
        )
    ), '');
end
$$;

-- A user must pass the restrictive policy of each role that they are in, so each also admits the user's other
-- tenants. Permissive policies add up by themselves, and Citus would refuse the subquery.
create or replace function {{ ledger }}.row_filters(relation regclass, readers oid[], kind text)
returns table (reader regrole, condition text)
language plpgsql stable as $$
declare
    while_blinded text := {{ ledger }}.while_blinded(relation, kind);
    others text := 'tenant_sk = any(cast((select {{ ledger }}.tenants_of_member(current_user, %L, %s)) as integer[]))';
begin
    return query
    select cast(listed as regrole), case
        when exists (select from pg_attribute where attrelid = relation and attname = 'seeded_ind') then format(
            case
                when kind = 'permissive' then 'seeded_ind = 1 or code_sk = any(%1$L::integer[])'
                else 'seeded_ind = 1 or code_sk = any(cast((select {{ ledger }}.codes_sent_by(%2$L || {{ ledger }}.tenants_of_member(current_user, %3$L, null))) as integer[]))'
            end,
            case when kind = 'permissive' then {{ ledger }}.codes_sent_by(tenant_sks) end, coalesce(tenant_sks, '{}'), cast(listed as regrole)
        )
        when not exists (select from pg_attribute where attrelid = relation and attname = 'tenant_sk') then 'true'
        else concat_ws(
            ' or ',
            case when relation = to_regclass('{{ atomic }}.load_info') then 'tenant_sk is null' end,
            format('tenant_sk = any(%L::integer[])', coalesce(tenant_sks, '{}')) || concat(case when is_blinded then while_blinded end),
            case
                when kind = 'permissive' then null
                when while_blinded is null then format(others, cast(listed as regrole), 'null')
                else format(others, cast(listed as regrole), 'false') || ' or ' || format(others, cast(listed as regrole), 'true') || while_blinded
            end
        )
    end
    from unnest(readers) as listed
    left join {{ ledger }}.tenant_role on listed = role_id;
end
$$;
{% endmacro %}

{#-
    The condition of a role's policy. It holds tenant keys as literals: a policy that reads a table
    would need a grant on that table, and does not run on Citus.
-#}
{% macro row_filter_ddl() %}
{%- set ledger = trialhouse.schemas().ledger %}
{%- set atomic = trialhouse.schemas().atomic %}
{{ trialhouse.blinded_columns_ddl() }}

create or replace function {{ ledger }}.row_filter(relation regclass, reader oid) returns text
language plpgsql stable as $$
declare
    while_blinded text;
begin
    if not exists (select from pg_attribute where attrelid = relation and attname = 'tenant_sk') then
        return 'true';
    end if;

    -- Whoever can read the arm by some other grant gets no row, rather than the arm.
    select string_agg(format(' and not has_column_privilege(%L::regclass, %L, ''select'')', relation, blinded), '')
    into while_blinded from unnest({{ ledger }}.blinded_columns(relation)) as blinded;

    -- A finding on a replaced byte quotes its cell, which may be any column of the file.
    if relation = to_regclass('{{ trialhouse.schemas().audit }}.finding') then
        while_blinded := ' and not coalesce(entity_nm in (''dm'', ''study_subject'')'
            ' and (kind_cd = ''REPLACED_BYTE'' or column_nm ~* ''arm'')'
            || {{ trialhouse.quoted(' or ' ~ trialhouse.quotes_blinded_column()) }} || ', false)';
    end if;

    if exists (select from pg_attribute where attrelid = relation and attname = 'blinded_ind') then
        while_blinded := concat(while_blinded, ' and blinded_ind = 0');
    end if;

    -- A user must pass the policy of each role that they are in, so each admits the others' tenants.
    return concat_ws(
        ' or ',
        case when relation = to_regclass('{{ atomic }}.load_info') then 'tenant_sk is null' else 'false' end,
        (
            select string_agg(
                concat(
                    format('tenant_sk = any(%L::integer[])', tenant_sks),
                    case when role_id <> reader then format(' and pg_has_role(to_regrole(%L), ''usage'')', quote_ident(role_nm)) end,
                    case when is_blinded then while_blinded end
                ),
                ' or ' order by role_id <> reader, role_nm
            )
            from {{ ledger }}.tenant_role
        )
    );
end
$$;
{% endmacro %}

{#- Who may read which tenants. `trialhouse grant` and `revoke` write it; `apply_access` acts on it. -#}
{% macro access_tables_ddl() %}
{%- set ledger = trialhouse.schemas().ledger %}
create table if not exists {{ ledger }}.access (
    role_nm text not null,
    tenant_sk integer not null,
    tenant_cd text not null,
    unblinded_ind integer not null,
    granted_ts timestamp not null,
    granted_by_nm text not null,
    revoked_ts timestamp,
    revoked_by_nm text
);
do $$ begin
    create unique index if not exists access_in_force on {{ ledger }}.access (role_nm, tenant_sk) where revoked_ts is null;
end $$;

create or replace view {{ ledger }}.tenant_role as
select
    pg_roles.oid as role_id,
    access.role_nm,
    array_agg(access.tenant_sk order by access.tenant_sk) as tenant_sks,
    bool_or(access.unblinded_ind = 0) as is_blinded
from {{ ledger }}.access
inner join pg_roles on access.role_nm = pg_roles.rolname
where access.revoked_ts is null
group by pg_roles.oid, access.role_nm;
{% endmacro %}

{#-
    How far the tables are behind the deliveries, for `trialhouse export`. Only the ledger knows, and a
    tenant's role may not read that. So this runs with the owner's rights, and gives no row to a role that
    was not granted the tenant.

    A delivery or withdrawal that no table has absorbed waits. If only some have, or a change is still
    queued for a table, the tables disagree: the state is torn.
-#}
{% macro define_backlog() -%}
{%- set names = trialhouse.schemas() -%}
{% call trialhouse.helper_function() %}
create or replace function {{ this.schema }}._backlog(tenant integer, study text, until timestamp)
returns table (is_started boolean, is_torn boolean, waiting_nums bigint[])
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $$
declare
    caller name := coalesce(nullif(current_setting('role'), 'none'), session_user);
    models text[];
    absorbed jsonb;
begin
    if not has_table_privilege(caller, '{{ names.landing }}.delivery', 'select') and not exists (
        select from {{ names.ledger }}.tenant_role where tenant = any(tenant_sks) and pg_has_role(caller, role_id, 'usage')
    ) then
        return;
    end if;

    select status_cd = 'started' into is_started from {{ names.ledger }}.run order by load_info_sk desc limit 1;

    select array_agg(relation_nm) into models
    from {{ names.staging }}.model_state inner join pg_class on pg_class.oid = to_regclass(relation_nm)
    where relkind <> 'v' and schema_nm in ('{{ names.staging }}', '{{ names.atomic }}', '{{ names.dimensional }}');

    select jsonb_object_agg(table_nm, span) into absorbed from (
        select table_nm, jsonb_build_array(min(absorbed_sk), max(absorbed_sk)) as span
        from {{ names.staging }}.model_state cross join jsonb_array_elements_text(landing_table_nms) as table_nm
        where relation_nm = any(models) and (table_nm <> 'delivery' or model_nm = 'load_info')
        group by table_nm
    ) as spans;

    select
        coalesce(bool_or(is_taken and is_left), false),
        coalesce(array_agg(load_info_sk order by load_info_sk) filter (where is_left), '{}')
    into is_torn, waiting_nums
    from (
        select
            load_info_sk,
            bool_or(greatest(load_info_sk, withdrawn_num) < cast(absorbed -> table_nm ->> 1 as bigint)) as is_taken,
            bool_or(greatest(load_info_sk, withdrawn_num) > cast(absorbed -> table_nm ->> 0 as bigint)) as is_left
        from (
            select load_info_sk, withdrawn_num, unnest(array[landing_table_nm, 'delivery'] || case
                when source_cd in ('sdtm', 'table') then array['dataset_block', 'dataset_layout', 'dataset_part']
            end) as table_nm
            from {{ names.landing }}.delivery
            where tenant_sk = tenant and coalesce(study_id, study) = study and first_ts <= until
        ) as inputs
        group by load_info_sk
    ) as deliveries;

    if not is_torn then
        select count(*) > 0 into is_torn from (
            select 1 from {{ names.staging }}.changed_key
            where reader_nm = any(models) and (key_txt is null or tenant_sk = tenant) limit 1
        ) as queued;
    end if;
    return next;
end
$$
{% endcall %}
{%- endmacro %}

{#- How far the tables have come, and what waits for them. Runs and commands all ask here. -#}
{% macro progress_ddl() %}
{%- set names = trialhouse.schemas() %}
{%- set staging = names.staging %}
-- Every delivery and withdrawal below this number is in the public tables.
create or replace function {{ staging }}.watermark() returns bigint
language plpgsql stable as $$
begin
    return coalesce((select min(absorbed_sk) from {{ staging }}.model_state where turn_num is not null), 0);
end
$$;

-- Whether a build has changed some public tables, and the others are still to follow.
create or replace function {{ staging }}.is_unfinished() returns boolean
language plpgsql stable as $$
begin
    return exists (select from {{ staging }}.model_state where ahead_ind = 1);
end
$$;

-- Whether each table of a refresh has its steps, and is the one that was made for them.
create or replace function {{ staging }}.is_defined() returns boolean
language plpgsql stable as $$
begin
    return not exists (
        select from {{ staging }}.model_state as model
        where turn_num is not null and (step_json is null or not exists (
            select from {{ trialhouse.register_home() }}.made_object as made
            where (made.schema_nm, made.object_nm, made.arguments_txt) = (model.schema_nm::name, model.model_nm::name, '') and object_id = to_regclass(relation_nm)
        ))
    );
end
$$;

-- Changes with any of the table's rows, and not with their order. Blank while there are none.
create or replace function {{ staging }}.digest_of(relation regclass) returns text
language plpgsql set timezone = 'UTC' set datestyle = 'ISO' set intervalstyle = 'postgres' set extra_float_digits = 1 as $$
declare
    digest text;
begin
    execute format('select sum(hashtextextended(cast(each_row.* as text), 0)) from %s as each_row', relation) into digest;
    return coalesce(digest, '');
end
$$;

-- Of these seeds, or of all that any table reads.
create or replace function {{ staging }}.seed_digests(seeds jsonb default null) returns jsonb
language plpgsql as $$
begin
    seeds := coalesce(seeds, (select jsonb_agg(distinct seed) from {{ staging }}.model_state, jsonb_array_elements(upkeep_json -> 'seeds') as seed));
    return (
        select coalesce(jsonb_object_agg(seed, {{ staging }}.digest_of(to_regclass(seed))), '{}')
        from jsonb_array_elements_text(seeds) as seed where to_regclass(seed) is not null
    );
end
$$;

-- What waits for a table, up to `horizon`: the 'whole' of it, a 'part', or NULL. The greater word is the greater work.
-- With a `tenant`, what concerns only others is left out.
create or replace function {{ staging }}.waiting_work(name text, horizon bigint, seeds jsonb default null, tenant integer default null) returns text
language plpgsql as $$
declare
    model record;
    queued record;
    tables text[];
    has_news boolean;
begin
    select absorbed_sk, landing_table_nms, upkeep_json, seed_json, upkeep_json ->> 'on_delivery' as on_delivery into model
    from {{ staging }}.model_state where relation_nm = name;
    if model.upkeep_json is null or not model.seed_json <@ coalesce(seeds, {{ staging }}.seed_digests(model.upkeep_json -> 'seeds')) then
        return 'whole';
    end if;
    select bool_or(key_txt is null) as has_all_keys, bool_or(watched_nm = 'amended') as is_amended into queued
    from {{ staging }}.changed_key where reader_nm = name and (key_txt is null or tenant is null or tenant_sk = tenant);
    if model.on_delivery is not null then
        tables := array(
            select distinct landing_table_nm from {{ names.landing }}.delivery
            where {{ trialhouse.landed_or_withdrawn('model.absorbed_sk', 'horizon') }} and (tenant is null or tenant_sk = tenant)
        );
        has_news := case when model.upkeep_json -> 'on_any_delivery' = 'true' then tables <> '{}' else model.landing_table_nms ?| tables end;
    end if;
    return greatest(
        case queued.has_all_keys when true then 'whole' when false then 'part' end,
        case when queued.is_amended or has_news then coalesce(model.on_delivery, 'whole') end
    );
end
$$;

-- The tables for which anything waits. With the watermark as `horizon`, those that have fallen behind the others.
create or replace function {{ staging }}.waiting_tables(horizon bigint default {{ trialhouse.no_horizon() }}, tenant integer default null) returns text[]
language plpgsql as $$
declare
    seeds jsonb := {{ staging }}.seed_digests();
begin
    return array(
        select relation_nm from {{ staging }}.model_state
        where case when column_nms <> '[]' then {{ staging }}.waiting_work(relation_nm, horizon, seeds, tenant) is not null end
        order by relation_nm
    );
end
$$;
{% if not names.aside %}

-- A tenant's role may read neither `staging` nor the ledger, so these two run with the owner's rights.
create or replace function {{ names.reporting }}._is_unfinished() returns boolean
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $$
begin
    return {{ staging }}.is_unfinished();
end
$$;

-- The waiting deliveries that speak of these studies, up to a time. NULL for a role that was not granted the tenant.
create or replace function {{ names.reporting }}._waiting(tenant integer, studies text[], until timestamp) returns bigint[]
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $$
declare
    caller name := coalesce(nullif(current_setting('role'), 'none'), session_user);
    watermark bigint := {{ staging }}.watermark();
begin
    if not has_table_privilege(caller, '{{ names.landing }}.delivery', 'select') and not exists (
        select from {{ names.ledger }}.tenant_role where tenant = any(tenant_sks) and pg_has_role(caller, role_id, 'usage')
    ) then
        return null;
    end if;
    return array(
        select load_info_sk from {{ names.landing }}.delivery_status
        where tenant_sk = tenant and latest_num > watermark and (study_id is null or study_id = any(studies)) and first_ts <= until
        order by load_info_sk
    );
end
$$;
do $$ begin
    grant execute on function {{ names.reporting }}._is_unfinished(), {{ names.reporting }}._waiting(integer, text[], timestamp) to public;
end $$;
{% endif %}
{% endmacro %}


{#- Whether a delivery is news to a table that has `absorbed` all below that number. -#}
{% macro landed_or_withdrawn(absorbed, horizon) -%}
    (load_info_sk between {{ absorbed }} and {{ horizon }} or withdrawn_num between {{ absorbed }} and {{ horizon }})
{%- endmacro %}


{% macro no_horizon() -%} 9223372036854775807 {%- endmacro %}

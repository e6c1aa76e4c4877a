{#- The record of erasures, and the rule that says which subjects go with a person. -#}
{% macro erasure_ddl() %}
{%- set ledger = trialhouse.schemas().ledger %}
{%- set atomic = trialhouse.schemas().atomic %}
{%- set staging = trialhouse.schemas().staging %}
{%- set link_key = trialhouse.entity('biologic_entity_study_subject').key %}
-- One row per erasure. It does not say whose.
create table if not exists {{ ledger }}.erasure (
    tenant_sk integer not null,
    erased_ts timestamp not null,
    erased_by_nm text not null,
    reason_txt text not null,
    row_qty bigint not null
);

-- Those of `subjects` that history knows as pools, or as held now by someone other than `people`.
create or replace function {{ ledger }}.shared_subjects(people bigint[], subjects bigint[]) returns setof bigint
language plpgsql as $$
begin
    if to_regclass('{{ atomic }}.biologic_entity_study_subject') is not null and to_regclass('{{ atomic }}.study_subject_detail') is not null then
        return query
        select study_subject_sk from {{ atomic }}.biologic_entity_study_subject
        where study_subject_sk = any(subjects) and valid_to_ts is null and biologic_entity_sk <> all(people);
        return query
        select study_subject_sk from {{ atomic }}.study_subject_detail
        where study_subject_sk = any(subjects) and upper(type_cd collate "C") = 'POOL';
    end if;
end
$$;

-- The subjects that `links` ties to `people`. A pool is not their own, nor is a subject that someone
-- else holds now. `links` is a query for tenant_sk, the key of the link's feed, and is_current.
create or replace function {{ ledger }}.subjects_of(people bigint[], links text)
returns table (tenant_sk integer, subject_sk bigint, study_id text, subject_id text, is_own boolean)
language plpgsql as $$
begin
    return query execute format($query$
        with links as (
            select
                *,
                {{ staging }}.biologic_entity_key(tenant_sk, biologic_entity_id) as person_sk,
                {{ staging }}.study_subject_key(tenant_sk, study_id, subject_id) as subject_sk
            from (%s) as links
            where study_id is not null and subject_id is not null and biologic_entity_id is not null
        ),

        theirs as (
            select
                tenant_sk, subject_sk, study_id, subject_id,
                bool_or(upper(relationship_type_cd collate "C") = 'POOL_MEMBER' or starts_with(subject_id, 'POOL:')) as is_pool
            from links
            where person_sk = any($1)
            group by tenant_sk, subject_sk, study_id, subject_id
        )

        select tenant_sk, subject_sk, study_id, subject_id, is_pool is not true and subject_sk not in (
            select subject_sk from links where is_current and person_sk <> all($1)
            union all
            select {{ ledger }}.shared_subjects($1, array(select subject_sk from theirs))
        )
        from theirs
    $query$, links) using people;
end
$$;

-- A link that arrives after its person was erased is dropped, but first shows which subject to keep out.
create or replace function {{ ledger }}.keep_out_subjects(links text) returns void
language plpgsql as $$
begin
    if exists (select from {{ ledger }}.erased_key) then
        insert into {{ ledger }}.erased_key
        select tenant_sk, subject_sk from {{ ledger }}.subjects_of(array(select erased_sk from {{ ledger }}.erased_key), links)
        where is_own
        order by tenant_sk, subject_sk
        on conflict do nothing;
    end if;
end
$$;

-- The live links, read as the snapshot reads them: the table may be a view, with other types.
create or replace function {{ ledger }}.live_links()
returns table (tenant_sk integer, {{ link_key | join(' text, ') }} text, is_current boolean)
language plpgsql as $$
begin
    if to_regclass('{{ trialhouse.schemas().live }}.biologic_entity_study_subject') is null then
        return;
    end if;
    return query
    select
        {{ staging }}.tenant_key(coalesce({{ staging }}.to_text(fields -> 'tenant'), 'default')),
        {% for column in link_key %}{{ staging }}.to_text(fields -> '{{ column }}'), {% endfor %}true
    from (select to_jsonb(link.*) as fields from {{ trialhouse.schemas().live }}.biologic_entity_study_subject as link offset 0) as sent;
end
$$;
{% endmacro %}

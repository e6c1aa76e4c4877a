-- One row per delivery and grant or collaborator. A resource's id holds nothing of the study, so
-- records that name the same one share it.
select
    records.tenant_sk,
    records.load_info_sk,
    records.study_id,
    {{ fitted('supports.resource_id') }} as resource_id,
    supports.resource_nm,
    supports.type_cd,
    supports.relationship_type_cd
from {{ ref('stg_ctgov__record') }} as records
cross join lateral (  -- noqa: ST05
    with identifiers as (
        select
            {{ json_text('identifier.body', 'id') }} as given_nm,
            {{ json_text('identifier.body', 'type') }} as type_cd,
            {{ json_text('identifier.body', 'domain') }} as funder_nm
        from (
            select own.body
            from {{ json_objects('records.identification', 'orgStudyIdInfo', 'own') }}
            union all
            select other.body
            from {{ json_objects('records.identification', 'secondaryIdInfos', 'other') }}
        ) as identifier
    ),

    mentions as (
        select
            'FUNDING' as relationship_type_cd,
            'GRANT:' as prefix,
            given_nm,
            type_cd,
            -- A federal grant's number is unique. Any other is only unique for its funder.
            case when type_cd = 'OTHER_GRANT' then ' (' || funder_nm || ')' end as suffix
        from identifiers
        where type_cd in ('NIH', 'FDA', 'VA', 'CDC', 'AHRQ', 'SAMHSA', 'OTHER_GRANT')

        union all

        select
            'COLLABORATION' as relationship_type_cd,
            'COLLABORATOR:' as prefix,
            {{ json_text('collaborator.body', 'name') }} as given_nm,
            {{ json_text('collaborator.body', 'class') }} as type_cd,
            null as suffix
        from {{ json_objects('records.sponsors', 'collaborators', 'collaborator') }}
    ),

    -- A grant number counts once, whatever funders it is listed with.
    counted_once as (
        select distinct on (prefix, folded_nm)
            relationship_type_cd,
            prefix,
            type_cd,
            {{ case_folded('given_nm') }} as folded_nm,
            concat(given_nm, suffix) as resource_nm
        from mentions
        where given_nm is not null
        order by
            prefix asc,
            folded_nm asc,
            {{ bytewise('suffix') }} asc nulls first,
            {{ bytewise('given_nm') }} asc,
            {{ bytewise('type_cd') }} asc
    )

    select distinct on (resource_id)
        relationship_type_cd,
        type_cd,
        resource_nm,
        prefix || case
            when prefix = 'GRANT:' then {{ case_folded('resource_nm', to='upper') }}
            else {{ case_folded('resource_nm') }}
        end as resource_id
    from counted_once
    order by resource_id, {{ bytewise('folded_nm') }}
) as supports

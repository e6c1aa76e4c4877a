-- An organisation's type alone proves nothing: those that run sites carry the sponsor's type too.
select
    versions.tenant_sk,
    versions.load_info_sk,
    versions.study_id,
    {{ fitted('sponsors.party_nm') }} as party_nm,
    sponsors.primary_ind
from {{ ref('stg_usdm__version') }} as versions
cross join lateral (  -- noqa: ST05
    with issuer as (
        select {{ usdm_label('identifiers.issuer') }} as party_nm
        from ({{ usdm_identifiers('versions.body') }}) as identifiers
        where identifiers.sponsor_rank is not null
        order by identifiers.sponsor_rank, identifiers.seq
        limit 1
    ),

    by_role as (
        select
            {{ usdm_label('organisation.body') }} as party_nm,
            holder.seq
        from {{ usdm_sponsor_ids('versions.body', 'holder') }}
        inner join {{ json_objects('versions.body', 'organizations', 'organisation') }}
            on holder.txt = {{ json_text('organisation.body', 'id') }}
    ),

    parties as (
        select
            party_nm,
            seq,
            true as may_lead
        from by_role
        union all
        select
            party_nm,
            1 as seq,
            true as may_lead
        from issuer
        where not exists (select 1 from by_role)
        union all
        select
            {{ usdm_label('organisation.body') }} as party_nm,
            null as seq,
            false as may_lead
        from {{ usdm_sponsor_ids('versions.body', 'holder', co_sponsors=true) }}
        inner join {{ json_objects('versions.body', 'organizations', 'organisation') }}
            on holder.txt = {{ json_text('organisation.body', 'id') }}
    )

    -- Of several sponsors, the main one is the one that issued the study's identifier.
    select
        parties.party_nm,
        cast(
            bool_or(parties.may_lead) and row_number() over (
                order by
                    bool_or(parties.may_lead) desc,
                    count(issuer.party_nm) > 0 desc,
                    min(parties.seq) asc,
                    {{ bytewise('parties.party_nm') }} asc
            ) = 1 as integer
        ) as primary_ind
    from parties
    left join issuer on parties.party_nm = issuer.party_nm
    where parties.party_nm is not null
    group by parties.party_nm
) as sponsors

-- One row per sponsor, funder or other supporter, and study that it supports.
with parties as (
    select
        tenant_sk,
        tenant_cd,
        party_nm,
        study_id,
        string_agg(distinct role_cd, ', ' order by role_cd) as role_txt,
        max(case when role_cd = 'SPONSOR' and primary_ind = 1 then 1 else 0 end)
            as lead_sponsor_ind,
        max(presumed_ind) as presumed_ind,
        min(effective_from_dt) as effective_from_dt,
        nullif(max(coalesce(effective_to_dt, 'infinity')), 'infinity') as effective_to_dt
    from {{ ref('sponsorship') }}({{ argument('as_of') }})
    where valid_to_ts is null
    group by tenant_sk, tenant_cd, party_nm, study_id
)

select
    parties.tenant_cd,
    parties.party_nm,
    parties.study_id,
    parties.role_txt,
    parties.lead_sponsor_ind,
    parties.presumed_ind,
    parties.effective_from_dt,
    parties.effective_to_dt,
    studies.study_nm,
    studies.status_cd,
    protocol.phase_cd,
    protocol.planned_subject_qty
from parties
left join {{ ref('study_dimension') }} as studies
    on {{ same(['study_id', 'tenant_sk'], 'parties', 'studies') }} and {{ valid_as_of('studies') }}
-- Of several protocols, the one described last.
left join lateral (
    select
        protocols.phase_cd,
        protocols.planned_subject_qty
    from {{ ref('study_protocol_dimension') }} as protocols
    where
        {{ same(['study_id', 'tenant_sk'], 'parties', 'protocols') }}
        and {{ valid_as_of('protocols') }}
    order by protocols.inferred_ind asc, protocols.valid_from_ts desc, protocols.protocol_id desc
    limit 1
) as protocol on true

-- One row per sponsor, funder or other supporter, and study that it supports under any of its ids.
{% set told = ['study_nm', 'status_cd', 'phase_cd', 'planned_subject_qty'] %}
with parties as (
    select
        tenant_sk,
        tenant_cd,
        party_nm,
        main_study_id,
        min(study_id collate "C") collate "default" as study_id,
        string_agg(distinct role_cd collate "C", ', ' order by role_cd collate "C")
        collate "default" as role_txt,
        max(case when role_cd = 'SPONSOR' and primary_ind = 1 then 1 else 0 end)
            as lead_sponsor_ind,
        max(presumed_ind) as presumed_ind,
        min(effective_from_dt) as effective_from_dt,
        nullif(max(coalesce(effective_to_dt, 'infinity')), 'infinity') as effective_to_dt
    from {{ ref('sponsorship') }}({{ argument('as_of') }})
    where valid_to_ts is null
    group by tenant_sk, tenant_cd, party_nm, main_study_id
),

merged as (
    {{ same_ids('study') }}
),

-- What one id of a study leaves open, the first of its others may tell.
wholes as (
    select
        {% for column in told %}
            (
                array_agg(said.{{ column }} order by {{ bytewise('merged.id') }})
                filter (where said.{{ column }} is not null)
            )[1] as {{ column }},
        {% endfor %}
        merged.tenant_cd,
        merged.main_id
    from merged
    inner join {{ ref('tenant') }} as tenants on merged.tenant_cd = tenants.tenant_cd
    cross join lateral ({{ study_in_brief('tenants.tenant_sk', 'merged.id') }}) as said
    group by merged.tenant_cd, merged.main_id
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
    {% for column in told %}
        coalesce(own.{{ column }}, wholes.{{ column }}) as {{ column }},
    {% endfor %}
    parties.main_study_id
from parties
cross join lateral ({{ study_in_brief('parties.tenant_sk', 'parties.study_id') }}) as own
left join wholes on parties.tenant_cd = wholes.tenant_cd and parties.main_study_id = wholes.main_id

-- One row per id of a study, with what has ever been filed under it.
{% set study = ['tenant_sk', 'study_id'] %}

with sizes as (
    select
        {{ listed(study) }},
        count(*) as subject_qty
    from {{ ref('study_subject') }}
    group by {{ listed(study) }}
),

-- A statement of `trialhouse same` files nothing.
delivered as (
    select
        {{ listed(study) }},
        bool_and(source_cd = 'ctgov') as is_registry
    from {{ ref('load_info') }}
    where status_cd = 'in force' and reason_txt is null
    group by {{ listed(study) }}
),

-- Such as a registry number that a study gives for itself.
only_linked as (
    select
        tenant_sk,
        related_study_sk as study_sk
    from {{ ref('study_study') }}

    except

    select
        tenant_sk,
        study_sk
    from {{ ref('study_detail') }}
)

select
    tenants.tenant_cd,
    studies.study_id,
    coalesce(sizes.subject_qty, 0) as subject_qty,
    cast(
        sizes.study_id is not null or delivered.study_id is not null
        or only_linked.study_sk is null as integer
    ) as filled_ind,
    cast(delivered.is_registry as integer) as registry_only_ind,
    studies.tenant_sk
from {{ ref('study') }} as studies
inner join {{ ref('tenant') }} as tenants on studies.tenant_sk = tenants.tenant_sk
left join sizes on {{ same(study, 'studies', 'sizes') }}
left join delivered on {{ same(study, 'studies', 'delivered') }}
left join only_linked on {{ same(['tenant_sk', 'study_sk'], 'studies', 'only_linked') }}

-- One row per id of a study, with the first of all the ids that are the same study.
with merged as (
    {{ same_ids('study') }}
)

select
    tenants.tenant_cd,
    studies.study_id,
    coalesce(merged.main_id, studies.study_id) as main_study_id
from {{ ref('study') }} as studies
inner join {{ ref('tenant') }} as tenants on studies.tenant_sk = tenants.tenant_sk
left join merged on tenants.tenant_cd = merged.tenant_cd and studies.study_id = merged.id
where {{ argument('as_of') }} is null or {{ is_study_known('studies') }}

{% call helper_function() %}{{ graph_parts_ddl(this.schema ~ '._graph_parts') }}{% endcall %}

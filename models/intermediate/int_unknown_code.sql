-- One row per tenant and code that its links carry and the seeds lack.
{{ config(unique_key=['cd', 'domain_cd', 'tenant_sk']) }}
{{ recompute_by('cd') }}

with used as (
    {{ unknown_codes(ref('int_biologic_entity_study_subject_stream'), 'relationship_type_cd') }}
    union all
    {{ unknown_codes(ref('int_arm_study_protocol_stream'), 'relationship_type_cd') }}
    union all
    {{ unknown_codes(ref('int_study_resource_stream'), 'relationship_type_cd') }}
    union all
    {{ unknown_codes(ref('int_activity_activity_stream'), 'relationship_type_cd') }}
    union all
    {{ unknown_codes(ref('int_activity_activity_stream'), 'checkpoint_cd') }}
    union all
    {{ unknown_codes(ref('int_activity_activity_stream'), 'join_cd') }}
)

select
    domain_cd,
    cd,
    tenant_sk,
    min(load_info_sk) as load_info_sk
from used
group by domain_cd, cd, tenant_sk

-- One row per thing that was observed: a test, a term or a treatment, in its domain and category.
with layouts as (
    select
        *,
        {{ places_of(topic_variables(), named=true) }},
        {{ only_once() }}
    from {{ constant(ref('dataset_layout')) }}
),

observations as not materialized (
    select * from {{ work_or('observations', ref('study_observation')) }}
),

-- All of a topic's records spell it alike, so any one will do.
samples as (
    select
        topic_sk,
        tenant_sk,
        min(study_observation_sk) as study_observation_sk,
        min(blinded_ind) as blinded_ind
    from observations
    where topic_sk is not null
    group by topic_sk, tenant_sk
)

select distinct on (samples.topic_sk, samples.tenant_sk)
    samples.topic_sk as study_observation_dk,
    observations.dataset_nm as domain_cd,
    layouts.class_cd,
    {{ cell('--CAT') }} as category_cd,
    {{ cell('--SCAT') }} as subcategory_cd,
    {{ cell('--TESTCD') }} as test_cd,
    {{ cell('--TEST') }} as test_nm,
    coalesce({{ cell('--DECOD') }}, {{ cell('--TERM') }}, {{ cell('--TRT') }}) as term_cd,
    coalesce({{ cell('--TERM') }}, {{ cell('--TRT') }}) as reported_txt,
    {{ cell('--BODSYS') }} as body_system_nm,
    samples.blinded_ind,
    samples.tenant_sk
from samples
inner join observations
    on {{ same(['topic_sk', 'study_observation_sk', 'tenant_sk'], 'samples', 'observations') }}
inner join layouts on {{ same(['layout_sk', 'tenant_sk'], 'observations', 'layouts') }}

{{ topic_scope(ref('study_observation'), ref('dataset_layout')) }}

{% set staging = schemas().staging %}
select
    versions.tenant_sk,
    versions.load_info_sk,
    versions.study_id,
    versions.study_id as protocol_id,
    coalesce(
        {{ usdm_title('versions.body', 'official') }},
        {{ json_text('versions.body', 'titles.text') }}
    ) as title_txt,
    {{ json_text('versions.body', 'versionIdentifier') }} as version_num,
    coalesce(
        (
            select string_agg(phases.txt, '/' order by {{ bytewise('phases.txt') }})
            from (
                select distinct phase.txt
                from {{ json_texts(
                    'versions.body', 'studyDesigns.studyPhase.standardCode.decode', 'phase'
                ) }}
            ) as phases
        ),
        {{ json_text('versions.body', 'studyPhase.standardCode.decode') }}
    ) as phase_cd,
    {{ staging }}.to_integer(cast(enrolment.planned_qty as text)) as planned_subject_qty
from {{ ref('stg_usdm__version') }} as versions
-- Each design enrols its own population, whose size may be given only cohort by cohort.
cross join lateral (
    select
        sum(coalesce(
            {{ staging }}.to_integer({{ usdm_enrolment('population.body') }}),
            (
                select sum({{ staging }}.to_integer({{ usdm_enrolment('cohort.body') }}))
                from {{ json_objects('population.body', 'cohorts', 'cohort') }}
            )
        )) as planned_qty
    from {{ json_objects('versions.body', 'studyDesigns.population', 'population') }}
) as enrolment

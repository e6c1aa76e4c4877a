-- One row per value that the other views had to cut or leave out.
select distinct
    versions.tenant_sk,
    versions.load_info_sk,
    versions.row_num,
    problems.kind_cd,
    problems.column_nm,
    problems.value_txt
from {{ ref('stg_usdm__version') }} as versions
cross join
    lateral (
        {{ json_misfits(
            'versions.body',
            objects=[
                'titles', 'studyIdentifiers', 'roles', 'organizations', 'conditions',
                'organizations.managedSites', 'studyDesigns', 'studyDesigns.arms',
                'studyDesigns.activities',
                'studyDesigns.conditions', 'studyDesigns.population.plannedEnrollmentNumber',
                'studyDesigns.scheduleTimelines', 'studyDesigns.scheduleTimelines.instances',
                'studyDesigns.scheduleTimelines.timings',
            ],
            texts=[
                'versionIdentifier', 'titles.text', 'conditions.text',
                'studyDesigns.conditions.text',
                'studyDesigns.arms.name', 'studyDesigns.activities.name',
                'studyDesigns.activities.childIds', 'studyDesigns.scheduleTimelines.name',
                'studyDesigns.scheduleTimelines.instances.name',
                'studyDesigns.scheduleTimelines.instances.activityIds',
                'studyDesigns.scheduleTimelines.timings.value',
            ],
        ) }}

        union all

        select
            'BAD_VALUE' as kind_cd,
            'plannedEnrollmentNumber' as column_nm,
            enrolment.txt as value_txt
        from {{ json_objects('versions.body', 'studyDesigns.population.**', 'population') }}
        cross join {{ usdm_enrolment('population.body') }} as enrolment (txt)
        where
            enrolment.txt is not null
            and {{ schemas().staging }}.to_integer(enrolment.txt) is null
    ) as problems

union all

-- One long condition may guard many links, and is reported once.
select distinct
    links.tenant_sk,
    links.load_info_sk,
    links.row_num,
    checks.kind_cd,
    checks.column_nm,
    checks.value_txt
from {{ ref('stg_usdm__link') }} as links
cross join
    lateral (
        values
        ('BAD_VALUE', links.attribute_nm, links.target_id, not links.is_kept),
        (
            'BAD_VALUE',
            'timings.value',
            links.duration_txt,
            links.is_kept and links.pause_qty is null
        ),
        (
            'CUT_VALUE',
            'defined_criterion_group_descr',
            links.result_descr,
            links.is_kept and length(links.result_descr) > 250
        )
    ) as checks (kind_cd, column_nm, value_txt, is_bad)
where checks.is_bad and checks.value_txt is not null

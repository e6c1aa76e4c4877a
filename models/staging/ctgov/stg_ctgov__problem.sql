-- One row per value that the other views had to leave out.
{% set staging = schemas().staging %}
select distinct
    records.tenant_sk,
    records.load_info_sk,
    records.row_num,
    problems.kind_cd,
    problems.column_nm,
    problems.value_txt
from {{ ref('stg_ctgov__record') }} as records
cross join lateral (
    with given as (
        select
            {{ json_text('records.design', 'enrollmentInfo.count') }} as enrolment,
            {{ json_text('records.status', 'startDateStruct.date') }} as start_dtc,
            {{ json_text('records.status', 'completionDateStruct.date') }} as end_dtc
    )

    {{ json_misfits(
        'records.protocol',
        objects=[
            'identificationModule.orgStudyIdInfo', 'identificationModule.secondaryIdInfos',
            'statusModule.startDateStruct', 'statusModule.completionDateStruct',
            'sponsorCollaboratorsModule.collaborators', 'designModule.enrollmentInfo',
            'armsInterventionsModule', 'armsInterventionsModule.armGroups',
            'contactsLocationsModule', 'contactsLocationsModule.locations',
        ],
        texts=[
            'identificationModule.briefTitle', 'identificationModule.officialTitle',
            'identificationModule.nctIdAliases', 'identificationModule.orgStudyIdInfo.*',
            'identificationModule.secondaryIdInfos.*', 'statusModule.overallStatus',
            'statusModule.startDateStruct.*', 'statusModule.completionDateStruct.*',
            'sponsorCollaboratorsModule.leadSponsor.*',
            'sponsorCollaboratorsModule.collaborators.*',
            'designModule.studyType', 'designModule.phases', 'designModule.enrollmentInfo.*',
            'armsInterventionsModule.armGroups.*', 'contactsLocationsModule.locations.facility',
            'contactsLocationsModule.locations.city', 'contactsLocationsModule.locations.state',
            'contactsLocationsModule.locations.zip', 'contactsLocationsModule.locations.country',
            'contactsLocationsModule.locations.status',
        ],
    ) }}

    union all

    select
        'BAD_VALUE' as kind_cd,
        checks.column_nm,
        checks.value_txt
    from given
    cross join
        lateral (
            values
            (
                'enrollmentInfo.count',
                given.enrolment,
                {{ staging }}.to_integer(given.enrolment) is null
            ),
            (
                'startDateStruct.date',
                given.start_dtc,
                {{ staging }}.first_day(given.start_dtc) is null
            ),
            (
                'completionDateStruct.date',
                given.end_dtc,
                {{ staging }}.last_day(given.end_dtc) is null
                or {{ staging }}.last_day(given.end_dtc) < {{ staging }}.first_day(given.start_dtc)
            )
        ) as checks (column_nm, value_txt, is_bad)
    where checks.is_bad and checks.value_txt is not null
) as problems

-- One row per value that the other views had to cut or leave out.
{% set staging = schemas().staging %}
select distinct
    versions.tenant_sk,
    versions.load_info_sk,
    versions.row_num,
    problems.kind_cd,
    problems.column_nm,
    problems.value_txt,
    cast(null as text) as key_txt
from {{ ref('stg_usdm__version') }} as versions
cross join
    lateral (
        {{ json_misfits(
            'versions.body',
            objects=[
                'titles', 'studyIdentifiers', 'roles', 'organizations', 'conditions',
                'organizations.managedSites', 'studyDesigns', 'studyDesigns.arms',
                'studyDesigns.activities',
                'studyDesigns.conditions', 'studyDesigns.population',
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
            case
                when {{ staging }}.to_integer(enrolment.txt) is null then 'BAD_VALUE'
                else 'UNUSED_VALUE'
            end as kind_cd,
            'plannedEnrollmentNumber' as column_nm,
            coalesce(
                nullif(concat_ws(' to ', nullif(lowest.txt, enrolment.txt), enrolment.txt), ''),
                cast(sent.body as text)
            ) as value_txt
        from {{ json_objects('versions.body', 'studyDesigns.population.**', 'population') }}
        cross join {{ usdm_enrolment('population.body') }} as enrolment (txt)
        cross join {{ usdm_enrolment('population.body', end='minValue') }} as lowest (txt)
        cross join
            jsonb_path_query_first(
                population.body,
                '$.keyvalue()
                    ? (@.key starts with "plannedEnrollmentNumber" && @.value != null).value'
            ) as sent (body)
        where
            sent.body is not null
            and ({{ staging }}.to_integer(enrolment.txt) is null or lowest.txt <> enrolment.txt)

        union all

        select
            'UNUSED_VALUE' as kind_cd,
            'versions' as column_nm,
            versions.passed_over_txt as value_txt
        where versions.passed_over_txt is not null

        union all

        select
            'BAD_VALUE' as kind_cd,
            'roles.organizationIds' as column_nm,
            holder.txt as value_txt
        from {{ usdm_sponsor_ids('versions.body', 'holder', co_sponsors=true) }}
        where not jsonb_path_exists(
            versions.body, '$.organizations ? (@.id == $id)', jsonb_build_object('id', holder.txt)
        )
    ) as problems

union all

select distinct
    designs.tenant_sk,
    designs.load_info_sk,
    designs.row_num,
    'BAD_VALUE' as kind_cd,
    'usdm:tag' as column_nm,
    left(marks.mark[1], 250) as value_txt,
    null as key_txt
from {{ ref('stg_usdm__design') }} as designs
cross join
    jsonb_array_elements_text(
        coalesce(jsonb_path_query_array(designs.conditions, '$.result_descr'), '[]')
        || coalesce(jsonb_path_query_array(designs.rule_texts, '$.*'), '[]')
    ) as texts (txt)
cross join regexp_matches(texts.txt, '<usdm:[^<>]*>', 'g') as marks (mark)

union all

-- One long condition may guard many links, and is reported once, at the first.
select
    links.tenant_sk,
    links.load_info_sk,
    links.row_num,
    checks.kind_cd,
    checks.column_nm,
    checks.value_txt,
    min(
        concat_ws(' / ', links.parent_activity_id, links.child_activity_id)
        collate "C"  -- noqa: RF02
    ) collate "default" as key_txt  -- noqa: RF02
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
group by
    links.tenant_sk, links.load_info_sk, links.row_num, checks.kind_cd, checks.column_nm,
    checks.value_txt, case when checks.kind_cd = 'BAD_VALUE' then links.child_activity_id end

-- One row per finding of any check, with what it means and what to do about it.
{% set checks = [
    ref('check_delivered_value'),
    ref('check_dataset_value') if has_datasets(),
    ref('check_live_table'),
    ref('check_unknown_code'),
    ref('check_unknown_term'),
    ref('check_undescribed'),
    ref('check_person_conflict'),
    ref('check_subject_people'),
    ref('check_subject_number'),
    ref('check_protocol_number'),
    ref('check_primary_sponsor'),
    ref('check_composition_cycle'),
    ref('check_registry_shrink') if uses('ctgov'),
] %}
{{ recompute_by('finding_sk') }}
{{ index_on('tenant_sk, study_id') }}

with findings as (
    {% for check in checks if check %}
        {{ 'union all' if not loop.first }}
        select
            finding_sk,
            kind_cd,
            entity_nm,
            study_id,
            key_txt,
            column_nm,
            value_txt,
            row_num,
            load_info_sk,
            blinded_ind,
            tenant_sk
        from {{ changed_part(check, 'finding_sk') }}
    {% endfor %}
),

safe as (
    select array_agg(kind_cd || ' ' || name_txt) as entries
    from ({{ safe_names() }}) as listed
)

select
    findings.finding_sk,
    findings.kind_cd,
    kinds.descr as kind_descr,
    findings.entity_nm,
    findings.study_id,
    findings.key_txt,
    findings.column_nm,
    findings.value_txt,
    findings.row_num,
    kinds.remedy_txt,
    findings.load_info_sk,
    findings.tenant_sk,
    greatest(findings.blinded_ind, cast({{ may_unblind('findings', 'safe') }} as integer))
        as blinded_ind
from findings
cross join safe
left join {{ seed('finding_kind') }} as kinds on findings.kind_cd = kinds.cd

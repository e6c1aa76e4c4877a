-- One row per study, and term or subcategory of a disposition whose meaning had to be guessed.
{% set meanings, details = ref('milestone_meaning'), ref('study_subject_milestone_detail') %}
{% set milestone = ['study_subject_milestone_sk', 'tenant_sk'] %}

with guessed as (
    select
        meanings.tenant_sk,
        meanings.study_id,
        meanings.awm_load_info_sk,
        meanings.unknown_column_nm as column_nm,
        left(case
            when meanings.unknown_column_nm = 'term_cd' then meanings.term_cd
            else details.subcategory_cd
        end, 200) as value_txt
    from {{ changed_part(meanings, 'study_id', only_open=true) }} as meanings
    -- A change to a milestone also changes its meanings.
    inner join {{ constant(details) }} as details
        on {{ same(milestone, 'meanings', 'details') }} and details.valid_to_ts is null
    where meanings.unknown_column_nm is not null and meanings.valid_to_ts is null
),

found as (
    select
        tenant_sk,
        study_id,
        column_nm,
        value_txt,
        'UNKNOWN_TERM' as kind_cd,
        'study_subject_milestone' as entity_nm,
        min(awm_load_info_sk) as load_info_sk
    from guessed
    group by tenant_sk, study_id, column_nm, value_txt
)

{{ as_findings(
    ['kind_cd', 'entity_nm', 'study_id', 'column_nm', 'value_txt', 'load_info_sk'], scope='study_id'
) }}

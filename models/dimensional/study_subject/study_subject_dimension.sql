-- One row per version of each subject, or per period in which only a link or a dataset names it.
{{ dimension(
    'study_subject',
    anchor=ref('study_subject'),
    detail=ref('study_subject_detail'),
    also_named_by=[ref('observed_subject') if has_datasets()],
    derived={'assigned_ind': 'cast(coalesce(arm_cd, actual_arm_cd) is not null as integer)'},
    hides=true,
) }}

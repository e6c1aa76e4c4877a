{{ stage_live(
    'study_subject',
    ref('study_subject_snapshot'),
) }}

{{ stage_live(
    'study_subject_milestone',
    ref('study_subject_milestone_snapshot'),
) }}

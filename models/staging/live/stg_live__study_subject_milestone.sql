{{ stage_live(
    'study_subject_milestone',
    snapshot_of('study_subject_milestone'),
) }}

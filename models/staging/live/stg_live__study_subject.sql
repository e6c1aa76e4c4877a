{{ stage_live(
    'study_subject',
    snapshot_of('study_subject'),
) }}

{{ stage_live(
    'study_study',
    snapshot_of('study_study'),
) }}

{{ stage_live(
    'study_protocol',
    snapshot_of('study_protocol'),
) }}

{{ stage_live(
    'study_resource',
    snapshot_of('study_resource'),
) }}

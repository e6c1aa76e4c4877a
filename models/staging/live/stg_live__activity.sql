{{ stage_live(
    'activity',
    snapshot_of('activity'),
) }}

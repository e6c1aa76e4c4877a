{{ stage_live(
    'activity_activity',
    snapshot_of('activity_activity'),
) }}

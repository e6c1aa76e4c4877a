{{ stage_live(
    'activity_activity',
    ref('activity_activity_snapshot'),
) }}

{{ stage_live(
    'activity',
    ref('activity_snapshot'),
) }}

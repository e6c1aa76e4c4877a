{{ stage_feed(
    'activity',
    source('feed', 'activity'),
) }}

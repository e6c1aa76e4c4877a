{{ stage_feed(
    'activity_activity',
    source('feed', 'activity_activity') if uses('feed'),
) }}

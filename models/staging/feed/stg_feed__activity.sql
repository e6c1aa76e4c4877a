{{ stage_feed(
    'activity',
    source('feed', 'activity') if uses('feed'),
) }}

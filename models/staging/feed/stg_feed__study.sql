{{ stage_feed(
    'study',
    source('feed', 'study') if uses('feed'),
) }}

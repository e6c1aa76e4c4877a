{{ stage_feed(
    'study_resource',
    source('feed', 'study_resource') if uses('feed'),
) }}

{{ stage_feed(
    'study_site',
    source('feed', 'study_site') if uses('feed'),
) }}

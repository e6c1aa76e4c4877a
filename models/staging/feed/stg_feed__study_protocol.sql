{{ stage_feed(
    'study_protocol',
    source('feed', 'study_protocol') if uses('feed'),
) }}

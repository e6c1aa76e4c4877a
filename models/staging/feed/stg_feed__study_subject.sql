{{ stage_feed(
    'study_subject',
    source('feed', 'study_subject') if uses('feed'),
) }}

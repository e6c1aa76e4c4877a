{{ stage_feed(
    'study_study',
    source('feed', 'study_study') if uses('feed'),
) }}

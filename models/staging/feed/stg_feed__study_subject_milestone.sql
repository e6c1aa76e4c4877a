{{ stage_feed(
    'study_subject_milestone',
    source('feed', 'study_subject_milestone') if uses('feed'),
) }}

{{ stage_feed(
    'arm_study_protocol',
    source('feed', 'arm_study_protocol') if uses('feed'),
) }}

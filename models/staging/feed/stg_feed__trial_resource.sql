{{ stage_feed(
    'trial_resource',
    source('feed', 'trial_resource') if uses('feed'),
) }}

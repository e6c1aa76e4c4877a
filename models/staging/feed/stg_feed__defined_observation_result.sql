{{ stage_feed(
    'defined_observation_result',
    source('feed', 'defined_observation_result') if uses('feed'),
) }}

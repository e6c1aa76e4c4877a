{{ stage_live(
    'defined_observation_result',
    snapshot_of('defined_observation_result'),
) }}

{{ stage_live(
    'defined_observation_result',
    ref('defined_observation_result_snapshot'),
) }}

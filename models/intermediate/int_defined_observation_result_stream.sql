-- One row per version of a condition in one stream.
{{ stream_history(
    'defined_observation_result',
    live=ref('stg_live__defined_observation_result'),
    delivered=[
        ref('stg_feed__defined_observation_result'),
        ref('stg_usdm__defined_observation_result'),
    ],
) }}

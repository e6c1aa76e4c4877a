-- One row per version of a condition in one stream.
{{ stream_history(
    'defined_observation_result',
    live=ref_if_used('stg_live__defined_observation_result'),
    delivered=[
        ref_if_used('stg_feed__defined_observation_result'),
        ref_if_used('stg_usdm__defined_observation_result'),
    ],
) }}

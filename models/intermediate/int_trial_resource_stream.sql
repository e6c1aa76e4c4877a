-- One row per version of a resource in one stream.
{{ stream_history(
    'trial_resource',
    live=ref('stg_live__trial_resource'),
    delivered=[
        ref('stg_feed__trial_resource'),
        ref('stg_ctgov__trial_resource'),
    ],
) }}

-- One row per version of a resource in one stream.
{{ stream_history(
    'trial_resource',
    live=ref_if_used('stg_live__trial_resource'),
    delivered=[
        ref_if_used('stg_feed__trial_resource'),
        ref_if_used('stg_ctgov__trial_resource'),
    ],
) }}

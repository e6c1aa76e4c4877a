-- One row per version of an activity in one stream.
{{ stream_history(
    'activity',
    live=ref_if_used('stg_live__activity'),
    delivered=[
        ref_if_used('stg_feed__activity'),
        ref_if_used('stg_sdtm__activity'),
        ref_if_used('stg_usdm__activity'),
    ],
) }}

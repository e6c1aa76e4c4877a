-- One row per version of an activity in one stream.
{{ stream_history(
    'activity',
    live=ref('stg_live__activity'),
    delivered=[
        ref('stg_feed__activity'),
        ref('stg_sdtm__activity'),
        ref('stg_usdm__activity'),
    ],
) }}

-- One row per version of a link between two activities in one stream.
{{ index_on('study_id') }}
{{ stream_history(
    'activity_activity',
    live=ref('stg_live__activity_activity'),
    delivered=[
        ref('stg_feed__activity_activity'),
        ref('stg_sdtm__activity_activity'),
        ref('stg_usdm__activity_activity'),
    ],
) }}

-- One row per version of a link between two activities in one stream.
{{ index_on('study_id') }}
{{ stream_history(
    'activity_activity',
    live=ref_if_used('stg_live__activity_activity'),
    delivered=[
        ref_if_used('stg_feed__activity_activity'),
        ref_if_used('stg_sdtm__activity_activity'),
        ref_if_used('stg_usdm__activity_activity'),
    ],
) }}

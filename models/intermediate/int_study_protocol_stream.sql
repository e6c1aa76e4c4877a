-- One row per version of a protocol in one stream.
{{ stream_history(
    'study_protocol',
    live=ref('stg_live__study_protocol'),
    delivered=[
        ref('stg_feed__study_protocol'),
        ref('stg_sdtm__study_protocol'),
        ref('stg_usdm__study_protocol'),
        ref('stg_ctgov__study_protocol'),
    ],
) }}

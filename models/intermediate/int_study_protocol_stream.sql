-- One row per version of a protocol in one stream.
{{ stream_history(
    'study_protocol',
    live=ref_if_used('stg_live__study_protocol'),
    delivered=[
        ref_if_used('stg_feed__study_protocol'),
        ref_if_used('stg_sdtm__study_protocol'),
        ref_if_used('stg_usdm__study_protocol'),
        ref_if_used('stg_ctgov__study_protocol'),
    ],
) }}

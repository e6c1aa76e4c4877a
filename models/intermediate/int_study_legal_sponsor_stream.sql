-- One row per version of a study's sponsor in one stream.
{{ stream_history(
    'study_legal_sponsor',
    live=ref('stg_live__study_legal_sponsor'),
    delivered=[
        ref('stg_feed__study_legal_sponsor'),
        ref('stg_sdtm__study_legal_sponsor'),
        ref('stg_usdm__study_legal_sponsor'),
        ref('stg_ctgov__study_legal_sponsor'),
    ],
) }}

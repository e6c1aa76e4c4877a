-- One row per version of a study's sponsor in one stream.
{{ stream_history(
    'study_legal_sponsor',
    live=ref_if_used('stg_live__study_legal_sponsor'),
    delivered=[
        ref_if_used('stg_feed__study_legal_sponsor'),
        ref_if_used('stg_sdtm__study_legal_sponsor'),
        ref_if_used('stg_usdm__study_legal_sponsor'),
        ref_if_used('stg_ctgov__study_legal_sponsor'),
    ],
) }}

-- One row per version of a link from one study to another in one stream.
{{ stream_history(
    'study_study',
    live=ref_if_used('stg_live__study_study'),
    delivered=[
        ref_if_used('stg_feed__study_study'),
        ref_if_used('stg_sdtm__study_study'),
        ref_if_used('stg_usdm__study_study'),
        ref_if_used('stg_ctgov__study_study'),
    ],
) }}

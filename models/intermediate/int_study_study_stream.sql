-- One row per version of a link from one study to another in one stream.
{{ stream_history(
    'study_study',
    live=ref('stg_live__study_study'),
    delivered=[
        ref('stg_feed__study_study'),
        ref('stg_sdtm__study_study'),
        ref('stg_usdm__study_study'),
        ref('stg_ctgov__study_study'),
    ],
) }}

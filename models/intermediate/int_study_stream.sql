-- One row per version of a study in one stream.
{{ index_on('study_id') }}
{{ stream_history(
    'study',
    live=ref('stg_live__study'),
    delivered=[
        ref('stg_feed__study'),
        ref('stg_sdtm__study'),
        ref('stg_usdm__study'),
        ref('stg_ctgov__study'),
    ],
) }}

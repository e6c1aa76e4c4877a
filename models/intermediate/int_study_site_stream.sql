-- One row per version of a site in one stream.
{{ index_on('study_id') }}
{{ stream_history(
    'study_site',
    live=ref('stg_live__study_site'),
    delivered=[
        ref('stg_feed__study_site'),
        ref('stg_sdtm__study_site'),
        ref('stg_usdm__study_site'),
        ref('stg_ctgov__study_site'),
    ],
) }}

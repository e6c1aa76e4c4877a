-- One row per version of a site in one stream.
{{ index_on('study_id') }}
{{ stream_history(
    'study_site',
    live=ref_if_used('stg_live__study_site'),
    delivered=[
        ref_if_used('stg_feed__study_site'),
        ref_if_used('stg_sdtm__study_site'),
        ref_if_used('stg_usdm__study_site'),
        ref_if_used('stg_ctgov__study_site'),
    ],
) }}

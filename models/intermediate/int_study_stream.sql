-- One row per version of a study in one stream.
{{ index_on('study_id') }}
{{ stream_history(
    'study',
    live=ref_if_used('stg_live__study'),
    delivered=[
        ref_if_used('stg_feed__study'),
        ref_if_used('stg_sdtm__study'),
        ref_if_used('stg_usdm__study'),
        ref_if_used('stg_ctgov__study'),
    ],
) }}

-- One row per version of an arm in one stream.
{{ index_on('study_id') }}
{{ stream_history(
    'arm',
    live=ref('stg_live__arm'),
    delivered=[
        ref('stg_feed__arm'),
        ref('stg_sdtm__arm'),
        ref('stg_usdm__arm'),
        ref('stg_ctgov__arm'),
    ],
) }}

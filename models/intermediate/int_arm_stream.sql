-- One row per version of an arm in one stream.
{{ index_on('study_id') }}
{{ stream_history(
    'arm',
    live=ref_if_used('stg_live__arm'),
    delivered=[
        ref_if_used('stg_feed__arm'),
        ref_if_used('stg_sdtm__arm'),
        ref_if_used('stg_usdm__arm'),
        ref_if_used('stg_ctgov__arm'),
    ],
) }}

-- One row per version of a link from an arm to a protocol in one stream.
{{ stream_history(
    'arm_study_protocol',
    live=ref('stg_live__arm_study_protocol'),
    delivered=[
        ref('stg_feed__arm_study_protocol'),
        ref('stg_sdtm__arm_study_protocol'),
        ref('stg_usdm__arm_study_protocol'),
        ref('stg_ctgov__arm_study_protocol'),
    ],
) }}

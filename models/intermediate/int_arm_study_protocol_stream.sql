-- One row per version of a link from an arm to a protocol in one stream.
{{ stream_history(
    'arm_study_protocol',
    live=ref_if_used('stg_live__arm_study_protocol'),
    delivered=[
        ref_if_used('stg_feed__arm_study_protocol'),
        ref_if_used('stg_sdtm__arm_study_protocol'),
        ref_if_used('stg_usdm__arm_study_protocol'),
        ref_if_used('stg_ctgov__arm_study_protocol'),
    ],
) }}

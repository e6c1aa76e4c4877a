-- One row per version of a subject in one stream.
{{ stream_history(
    'study_subject',
    live=ref_if_used('stg_live__study_subject'),
    delivered=[
        ref_if_used('stg_feed__study_subject'),
        ref_if_used('stg_sdtm__study_subject'),
    ],
) }}

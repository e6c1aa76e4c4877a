-- One row per version of a subject in one stream.
{{ stream_history(
    'study_subject',
    live=ref('stg_live__study_subject'),
    delivered=[
        ref('stg_feed__study_subject'),
        ref('stg_sdtm__study_subject'),
    ],
) }}

-- One row per version of a milestone in one stream.
{{ stream_history(
    'study_subject_milestone',
    live=ref('stg_live__study_subject_milestone'),
    delivered=[
        ref('stg_feed__study_subject_milestone'),
        ref('stg_sdtm__study_subject_milestone'),
    ],
) }}

-- One row per version of a milestone in one stream.
{{ stream_history(
    'study_subject_milestone',
    live=ref_if_used('stg_live__study_subject_milestone'),
    delivered=[
        ref_if_used('stg_feed__study_subject_milestone'),
        ref_if_used('stg_sdtm__study_subject_milestone'),
    ],
) }}

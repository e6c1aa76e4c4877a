-- One row per version of each subject, or per period in which only a link names it.
{{ dimension(
    'study_subject',
    anchor=ref('study_subject'),
    detail=ref('study_subject_detail'),
) }}

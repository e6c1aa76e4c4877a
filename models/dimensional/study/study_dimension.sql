-- One row per version of each study, or per period in which only a link names it.
{{ dimension(
    'study',
    anchor=ref('study'),
    detail=ref('study_detail'),
) }}

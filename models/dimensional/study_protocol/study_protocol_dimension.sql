-- One row per version of each protocol, or per period in which only a link names it.
{{ dimension(
    'study_protocol',
    anchor=ref('study_protocol'),
    detail=ref('study_protocol_detail'),
) }}

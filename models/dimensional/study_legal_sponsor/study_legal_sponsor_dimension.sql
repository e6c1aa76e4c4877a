-- One row per version of each sponsor of a study.
{{ dimension(
    'study_legal_sponsor',
    anchor=ref('party_role'),
    detail=ref('study_legal_sponsor'),
) }}

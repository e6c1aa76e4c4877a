{{ stage_live(
    'study_legal_sponsor',
    ref('study_legal_sponsor_snapshot'),
) }}

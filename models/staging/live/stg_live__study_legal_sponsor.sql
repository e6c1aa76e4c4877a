{{ stage_live(
    'study_legal_sponsor',
    snapshot_of('study_legal_sponsor'),
) }}

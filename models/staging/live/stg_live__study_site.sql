{{ stage_live(
    'study_site',
    snapshot_of('study_site'),
) }}

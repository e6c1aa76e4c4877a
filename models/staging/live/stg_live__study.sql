{{ stage_live(
    'study',
    ref('study_snapshot'),
) }}

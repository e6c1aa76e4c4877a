{{ stage_live(
    'study_site',
    ref('study_site_snapshot'),
) }}

{{ stage_live(
    'study_resource',
    ref('study_resource_snapshot'),
) }}

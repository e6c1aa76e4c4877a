{{ stage_live(
    'study_protocol',
    ref('study_protocol_snapshot'),
) }}

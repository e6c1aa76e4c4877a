{{ stage_live(
    'arm_study_protocol',
    ref('arm_study_protocol_snapshot'),
) }}

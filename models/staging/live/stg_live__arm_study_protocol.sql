{{ stage_live(
    'arm_study_protocol',
    snapshot_of('arm_study_protocol'),
) }}

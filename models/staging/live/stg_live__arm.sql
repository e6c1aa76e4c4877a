{{ stage_live(
    'arm',
    ref('arm_snapshot'),
) }}

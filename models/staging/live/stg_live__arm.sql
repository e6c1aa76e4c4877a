{{ stage_live(
    'arm',
    snapshot_of('arm'),
) }}

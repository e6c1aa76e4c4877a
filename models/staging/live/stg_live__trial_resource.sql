{{ stage_live(
    'trial_resource',
    snapshot_of('trial_resource'),
) }}

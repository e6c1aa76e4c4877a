{{ stage_live(
    'trial_resource',
    ref('trial_resource_snapshot'),
) }}

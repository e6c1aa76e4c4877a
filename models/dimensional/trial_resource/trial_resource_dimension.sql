-- One row per version of each resource, or per period in which only a link names it.
{{ dimension(
    'trial_resource',
    anchor=ref('trial_resource'),
    detail=ref('trial_resource_detail'),
) }}

-- One row per version of each resource, over all streams.
-- depends_on: {{ ref('trial_resource') }}
{{ detail(
    'trial_resource',
    ref('int_trial_resource_stream'),
) }}

-- One row per version of each resource, over all streams.
{{ detail(
    'trial_resource',
    ref('int_trial_resource_stream'),
) }}

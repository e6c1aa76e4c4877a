-- One row per resource that any input names.
{{ anchor(
    'trial_resource',
    named_by={
        'trial_resource': ref('int_trial_resource_stream'),
        'study_resource': ref('int_study_resource_stream'),
    },
) }}

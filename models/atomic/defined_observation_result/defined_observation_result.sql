-- One row per condition that any input names.
{{ anchor(
    'defined_observation_result',
    named_by={
        'defined_observation_result': ref('int_defined_observation_result_stream'),
        'activity_activity': ref('int_activity_activity_stream'),
    },
) }}

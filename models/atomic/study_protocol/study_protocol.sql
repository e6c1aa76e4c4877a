-- One row per protocol that any input names.
{{ anchor(
    'study_protocol',
    named_by={
        'study_protocol': ref('int_study_protocol_stream'),
        'arm_study_protocol': ref('int_arm_study_protocol_stream'),
        'study_resource': ref('int_study_resource_stream'),
    },
) }}

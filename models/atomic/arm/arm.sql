-- One row per arm that any input names.
{{ anchor(
    'arm',
    named_by={
        'arm': ref('int_arm_stream'),
        'arm_study_protocol': ref('int_arm_study_protocol_stream'),
    },
) }}

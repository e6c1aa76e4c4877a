-- One row per version of a link from an arm to its protocol, over all streams.
{{ detail(
    'arm_study_protocol',
    ref('int_arm_study_protocol_stream'),
) }}

-- One row per version of each protocol, over all streams.
{{ detail(
    'study_protocol',
    ref('int_study_protocol_stream'),
) }}

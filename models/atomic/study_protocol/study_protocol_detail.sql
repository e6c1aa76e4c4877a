-- One row per version of each protocol, over all streams.
-- depends_on: {{ ref('study_protocol') }}
{{ detail(
    'study_protocol',
    ref('int_study_protocol_stream'),
) }}

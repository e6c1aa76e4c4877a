-- One row per version of each condition, over all streams.
-- depends_on: {{ ref('defined_observation_result') }}
{{ detail(
    'defined_observation_result',
    ref('int_defined_observation_result_stream'),
) }}

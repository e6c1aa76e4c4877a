-- One row per version of each condition, over all streams.
{{ detail(
    'defined_observation_result',
    ref('int_defined_observation_result_stream'),
) }}

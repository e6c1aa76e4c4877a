-- One row per version of each arm, over all streams.
{{ detail(
    'arm',
    ref('int_arm_stream'),
) }}

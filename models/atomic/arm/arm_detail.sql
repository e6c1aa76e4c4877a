-- One row per version of each arm, over all streams.
-- depends_on: {{ ref('arm') }}
{{ detail(
    'arm',
    ref('int_arm_stream'),
) }}

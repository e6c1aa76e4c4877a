-- One row per version of each activity, over all streams.
-- depends_on: {{ ref('activity') }}
{{ detail(
    'activity',
    ref('int_activity_stream'),
) }}

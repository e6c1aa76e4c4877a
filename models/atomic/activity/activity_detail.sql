-- One row per version of each activity, over all streams.
{{ detail(
    'activity',
    ref('int_activity_stream'),
) }}

-- One row per version of a link from a parent activity to a child, over all streams.
{{ detail(
    'activity_activity',
    ref('int_activity_activity_stream'),
) }}

-- One row per activity that any input names.
{{ anchor(
    'activity',
    named_by={
        'activity': ref('int_activity_stream'),
        'activity_activity': ref('int_activity_activity_stream'),
    },
) }}

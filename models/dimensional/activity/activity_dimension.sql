-- One row per version of each activity, or per period in which only a link names it.
{{ dimension(
    'activity',
    anchor=ref('activity'),
    detail=ref('activity_detail'),
) }}

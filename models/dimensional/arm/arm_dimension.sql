-- One row per version of each arm, or per period in which only a link names it.
{{ dimension(
    'arm',
    anchor=ref('arm'),
    detail=ref('arm_detail'),
) }}

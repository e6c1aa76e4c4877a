-- One row per version of each person or animal, or per period in which only a link names it.
{{ dimension(
    'biologic_entity',
    anchor=ref('biologic_entity'),
    detail=ref('biologic_entity_detail'),
) }}

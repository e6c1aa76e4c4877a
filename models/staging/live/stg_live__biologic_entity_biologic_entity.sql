{{ stage_live(
    'biologic_entity_biologic_entity',
    snapshot_of('biologic_entity_biologic_entity'),
) }}

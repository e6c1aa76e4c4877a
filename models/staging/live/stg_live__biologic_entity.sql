{{ stage_live(
    'biologic_entity',
    snapshot_of('biologic_entity'),
) }}

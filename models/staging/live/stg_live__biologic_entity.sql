{{ stage_live(
    'biologic_entity',
    ref('biologic_entity_snapshot'),
) }}

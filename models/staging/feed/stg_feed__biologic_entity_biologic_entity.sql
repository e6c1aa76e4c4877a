{{ stage_feed(
    'biologic_entity_biologic_entity',
    source('feed', 'biologic_entity_biologic_entity') if uses('feed'),
) }}

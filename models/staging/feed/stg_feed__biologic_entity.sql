{{ stage_feed(
    'biologic_entity',
    source('feed', 'biologic_entity') if uses('feed'),
) }}

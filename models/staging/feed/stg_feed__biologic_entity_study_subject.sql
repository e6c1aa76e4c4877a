{{ stage_feed(
    'biologic_entity_study_subject',
    source('feed', 'biologic_entity_study_subject') if uses('feed'),
) }}

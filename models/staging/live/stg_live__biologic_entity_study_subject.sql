{{ stage_live(
    'biologic_entity_study_subject',
    snapshot_of('biologic_entity_study_subject'),
) }}

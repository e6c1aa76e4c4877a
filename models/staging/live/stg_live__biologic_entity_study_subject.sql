{{ stage_live(
    'biologic_entity_study_subject',
    ref('biologic_entity_study_subject_snapshot'),
) }}

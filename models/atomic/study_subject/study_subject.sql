-- One row per subject that any input names.
{{ anchor(
    'study_subject',
    named_by={
        'study_subject': ref('int_study_subject_stream'),
        'biologic_entity_study_subject': ref('int_biologic_entity_study_subject_stream'),
        'study_subject_milestone': ref('int_study_subject_milestone_stream'),
    },
) }}

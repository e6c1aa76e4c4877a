-- One row per person or animal that any input names.
{{ anchor(
    'biologic_entity',
    named_by={
        'biologic_entity': ref('int_biologic_entity_stream'),
        'biologic_entity_study_subject': ref('int_biologic_entity_study_subject_stream'),
    },
) }}

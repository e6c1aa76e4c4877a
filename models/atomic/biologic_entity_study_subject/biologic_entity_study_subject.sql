-- One row per version of a link from a person or animal to a subject, over all streams.
{{ detail(
    'biologic_entity_study_subject',
    ref('int_biologic_entity_study_subject_stream'),
) }}

-- One row per milestone that any input names.
{{ anchor(
    'study_subject_milestone',
    named_by={
        'study_subject_milestone': ref('int_study_subject_milestone_stream'),
    },
) }}

-- One row per sponsor of a study that any input names.
{{ anchor(
    'study_legal_sponsor',
    named_by={
        'study_legal_sponsor': ref('int_study_legal_sponsor_stream'),
    },
) }}

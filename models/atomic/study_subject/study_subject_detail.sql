-- One row per version of each subject, over all streams.
{{ detail(
    'study_subject',
    ref('int_study_subject_stream'),
) }}

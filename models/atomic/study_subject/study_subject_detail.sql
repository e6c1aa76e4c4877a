-- One row per version of each subject, over all streams.
-- depends_on: {{ ref('study_subject') }}
{{ detail(
    'study_subject',
    ref('int_study_subject_stream'),
) }}

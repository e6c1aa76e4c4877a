-- One row per version of each milestone, over all streams.
-- depends_on: {{ ref('study_subject_milestone') }}
{{ detail(
    'study_subject_milestone',
    ref('int_study_subject_milestone_stream'),
) }}

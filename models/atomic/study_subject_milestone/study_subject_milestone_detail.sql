-- One row per version of each milestone, over all streams.
{{ detail(
    'study_subject_milestone',
    ref('int_study_subject_milestone_stream'),
) }}

-- One row per version of each study, over all streams.
{{ detail(
    'study',
    ref('int_study_stream'),
) }}

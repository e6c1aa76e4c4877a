-- One row per version of a link from one study to another, over all streams.
{{ detail(
    'study_study',
    ref('int_study_study_stream'),
) }}

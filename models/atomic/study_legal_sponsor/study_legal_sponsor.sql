-- One row per version of each sponsor of a study, over all streams.
{{ detail(
    'study_legal_sponsor',
    ref('int_study_legal_sponsor_stream'),
) }}

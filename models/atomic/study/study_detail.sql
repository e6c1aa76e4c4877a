-- One row per version of each study, over all streams.
-- depends_on: {{ ref('study') }}
{{ detail(
    'study',
    ref('int_study_stream'),
) }}

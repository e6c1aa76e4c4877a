-- One row per version of each sponsor of a study, over all streams.
-- depends_on: {{ ref('party_role') }}
{{ detail(
    'study_legal_sponsor',
    ref('int_study_legal_sponsor_stream'),
) }}

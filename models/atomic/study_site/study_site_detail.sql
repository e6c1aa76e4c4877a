-- One row per version of each site, over all streams.
-- depends_on: {{ ref('study_site') }}
{{ detail(
    'study_site',
    ref('int_study_site_stream'),
) }}

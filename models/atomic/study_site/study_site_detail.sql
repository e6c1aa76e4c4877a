-- One row per version of each site, over all streams.
{{ detail(
    'study_site',
    ref('int_study_site_stream'),
) }}

-- One row per version of each site, or per period in which only a link names it.
{{ dimension(
    'study_site',
    anchor=ref('study_site'),
    detail=ref('study_site_detail'),
) }}

-- One row per version of a resource's support of a study, under a protocol, at a site.
{{ detail(
    'study_resource',
    ref('int_study_resource_stream'),
) }}

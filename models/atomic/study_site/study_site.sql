-- One row per site that any input names.
{{ anchor(
    'study_site',
    named_by={
        'study_site': ref('int_study_site_stream'),
        'study_resource': ref('int_study_resource_stream'),
    },
) }}

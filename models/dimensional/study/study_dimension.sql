-- One row per version of each study, or per period in which only a link or a dataset names it.
{{ dimension(
    'study',
    anchor=ref('study'),
    detail=ref('study_detail'),
    also_named_by=[ref('observed_subject') if has_datasets()],
) }}

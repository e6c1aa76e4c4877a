-- One row per subject that any input names.
{{ anchor('study_subject', also_named_by=[ref('observed_subject') if has_datasets()]) }}

-- One row per subject that any input names.
{{ anchor('study_subject') }}

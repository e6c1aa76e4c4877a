-- One row per milestone that any input names.
{{ anchor('study_subject_milestone') }}

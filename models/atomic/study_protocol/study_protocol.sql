-- One row per protocol that any input names.
{{ anchor('study_protocol') }}

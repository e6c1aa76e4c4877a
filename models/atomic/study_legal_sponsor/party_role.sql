-- One row per sponsor of a study that any input names.
{{ anchor('study_legal_sponsor') }}

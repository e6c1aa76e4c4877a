-- One row per site that any input names.
{{ anchor('study_site') }}

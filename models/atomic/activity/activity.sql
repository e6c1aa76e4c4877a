-- One row per activity that any input names.
{{ anchor('activity') }}

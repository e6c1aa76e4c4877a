-- One row per arm that any input names.
{{ anchor('arm') }}

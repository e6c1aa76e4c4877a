-- One row per resource that any input names.
{{ anchor('trial_resource') }}

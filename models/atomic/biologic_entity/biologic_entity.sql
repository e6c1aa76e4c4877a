-- One row per person or animal that any input names.
{{ anchor('biologic_entity') }}

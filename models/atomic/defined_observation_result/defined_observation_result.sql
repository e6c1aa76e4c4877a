-- One row per condition that any input names.
{{ anchor('defined_observation_result') }}

-- One row per change to a person in a made-up system. Only `trialhouse demo` names it as an input.
{{ config(enabled='demo_person_log' in inputs() | map(attribute='model')) }}

select
    'DEMO-01-001' as biologic_entity_id,
    'UNKNOWN' as ethnicity_cd,
    cast('2024-09-10' as date) as changed_at

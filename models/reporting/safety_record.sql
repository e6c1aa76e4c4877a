-- One row per event, first dose and death. On Citus a model can call a view with one set of
-- arguments only, so `safety_change` reads its earlier time through this one.
{{ config(alias='_safety_record', access='protected') }}

{{ safety_records(ref('adverse_event'), ref('subject_safety')) }}

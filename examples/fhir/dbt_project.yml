name: fhir_example
profile: fhir_example

flags:
  send_anonymous_usage_stats: false

vars:
  trialhouse_inputs:
    - {model: stg_fhir__study, entity: study, kind: current, sender: fhir}
    - {model: stg_fhir__person, entity: biologic_entity, kind: current, sender: fhir}
    - {model: stg_fhir__subject, entity: study_subject, kind: current, sender: fhir}
    - {model: stg_fhir__link, entity: biologic_entity_study_subject, kind: current, sender: fhir}
    - {model: stg_fhir__same, entity: biologic_entity_biologic_entity, kind: current, sender: fhir}
  trialhouse_seeds:
    relationship_type: fhir_relationship_type
  trialhouse_sources: []

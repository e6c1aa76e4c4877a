name: ctms_example
profile: ctms_example

flags:
  send_anonymous_usage_stats: false

vars:
  # Each of the system's tables gives the present, and its log the past.
  trialhouse_inputs:
    - {model: stg_ctms__study, entity: study, kind: current, sender: ctms}
    - {model: stg_ctms__person, entity: biologic_entity, kind: current, sender: ctms}
    - {model: stg_ctms__person_log, entity: biologic_entity, kind: changes, sender: ctms}
    - {model: stg_ctms__subject, entity: study_subject, kind: current, sender: ctms}
    - {model: stg_ctms__subject_log, entity: study_subject, kind: changes, sender: ctms}
    - {model: stg_ctms__link, entity: biologic_entity_study_subject, kind: current, sender: ctms}
    - {model: stg_ctms__link_log, entity: biologic_entity_study_subject, kind: changes, sender: ctms}
  trialhouse_columns:
    study_subject: {referral_cd: text}
  trialhouse_seeds:
    relationship_type: ctms_role
  trialhouse_sources: []  # No files and no live tables.

models:
  - name: stg_feed__study
    description: &grain >
      One row per row of the entity's feed and delivery, typed. A value that does not fit is NULL
      here and listed in `problems`.
  - {name: stg_feed__study_protocol, description: *grain}
  - {name: stg_feed__study_site, description: *grain}
  - {name: stg_feed__arm, description: *grain}
  - {name: stg_feed__activity, description: *grain}
  - {name: stg_feed__defined_observation_result, description: *grain}
  - {name: stg_feed__trial_resource, description: *grain}
  - {name: stg_feed__biologic_entity, description: *grain}
  - {name: stg_feed__study_subject, description: *grain}
  - {name: stg_feed__study_subject_milestone, description: *grain}
  - {name: stg_feed__study_legal_sponsor, description: *grain}
  - {name: stg_feed__biologic_entity_study_subject, description: *grain}
  - {name: stg_feed__arm_study_protocol, description: *grain}
  - {name: stg_feed__study_resource, description: *grain}
  - {name: stg_feed__activity_activity, description: *grain}

models:
  - name: stg_live__study
    description: &grain >
      One row per change that the snapshot saw in the entity's live table, typed and keyed. These
      are the change rows of the source `live`.
  - {name: stg_live__study_protocol, description: *grain}
  - {name: stg_live__study_site, description: *grain}
  - {name: stg_live__arm, description: *grain}
  - {name: stg_live__activity, description: *grain}
  - {name: stg_live__defined_observation_result, description: *grain}
  - {name: stg_live__trial_resource, description: *grain}
  - {name: stg_live__biologic_entity, description: *grain}
  - {name: stg_live__study_subject, description: *grain}
  - {name: stg_live__study_subject_milestone, description: *grain}
  - {name: stg_live__study_legal_sponsor, description: *grain}
  - {name: stg_live__biologic_entity_study_subject, description: *grain}
  - {name: stg_live__arm_study_protocol, description: *grain}
  - {name: stg_live__study_resource, description: *grain}
  - {name: stg_live__activity_activity, description: *grain}

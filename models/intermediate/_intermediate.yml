models:
  - name: int_study_stream
    description: &grain >
      One row per version of a key in one stream: what that stream held, and from when to when,
      whatever order its deliveries came in.
  - {name: int_study_protocol_stream, description: *grain}
  - {name: int_study_site_stream, description: *grain}
  - {name: int_arm_stream, description: *grain}
  - {name: int_activity_stream, description: *grain}
  - {name: int_defined_observation_result_stream, description: *grain}
  - {name: int_trial_resource_stream, description: *grain}
  - {name: int_biologic_entity_stream, description: *grain}
  - {name: int_study_subject_stream, description: *grain}
  - {name: int_study_subject_milestone_stream, description: *grain}
  - {name: int_study_legal_sponsor_stream, description: *grain}
  - {name: int_biologic_entity_study_subject_stream, description: *grain}
  - {name: int_arm_study_protocol_stream, description: *grain}
  - {name: int_study_resource_stream, description: *grain}
  - {name: int_activity_activity_stream, description: *grain}

  - name: int_unknown_code
    description: One row per tenant and code that its links carry and the seeds lack.

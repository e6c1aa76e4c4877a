snapshots:
  - name: study_snapshot
    description: &grain >
      One row per change to a key of the live table, dated by `changed_ts`. A deleted key gets a row
      with `deleted_ind`. It cannot be recomputed, so back it up.
  - {name: study_protocol_snapshot, description: *grain}
  - {name: study_site_snapshot, description: *grain}
  - {name: arm_snapshot, description: *grain}
  - {name: activity_snapshot, description: *grain}
  - {name: defined_observation_result_snapshot, description: *grain}
  - {name: trial_resource_snapshot, description: *grain}
  - {name: biologic_entity_snapshot, description: *grain}
  - {name: study_subject_snapshot, description: *grain}
  - {name: study_subject_milestone_snapshot, description: *grain}
  - {name: study_legal_sponsor_snapshot, description: *grain}
  - {name: biologic_entity_study_subject_snapshot, description: *grain}
  - {name: arm_study_protocol_snapshot, description: *grain}
  - {name: study_resource_snapshot, description: *grain}
  - {name: activity_activity_snapshot, description: *grain}

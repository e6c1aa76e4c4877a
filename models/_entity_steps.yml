# The four steps that every entity of the catalogue takes on its way to `atomic`.
snapshots:
  - name: study_snapshot
    description: &snapshot >
      One row per change to a key of the live table, dated by `changed_ts`. A deleted key gets a row
      with `deleted_ind`. It cannot be recomputed, so back it up.
  - {name: study_protocol_snapshot, description: *snapshot}
  - {name: study_site_snapshot, description: *snapshot}
  - {name: arm_snapshot, description: *snapshot}
  - {name: activity_snapshot, description: *snapshot}
  - {name: defined_observation_result_snapshot, description: *snapshot}
  - {name: trial_resource_snapshot, description: *snapshot}
  - {name: biologic_entity_snapshot, description: *snapshot}
  - {name: study_subject_snapshot, description: *snapshot}
  - {name: study_subject_milestone_snapshot, description: *snapshot}
  - {name: study_legal_sponsor_snapshot, description: *snapshot}
  - {name: biologic_entity_study_subject_snapshot, description: *snapshot}
  - {name: arm_study_protocol_snapshot, description: *snapshot}
  - {name: study_resource_snapshot, description: *snapshot}
  - {name: activity_activity_snapshot, description: *snapshot}
  - {name: biologic_entity_biologic_entity_snapshot, description: *snapshot}
  - {name: study_study_snapshot, description: *snapshot}

models:
  - name: stg_feed__study
    description: &feed >
      One row per row of the entity's feed and delivery, typed. A value that does not fit is NULL
      here and listed in `problems`.
  - {name: stg_feed__study_protocol, description: *feed}
  - {name: stg_feed__study_site, description: *feed}
  - {name: stg_feed__arm, description: *feed}
  - {name: stg_feed__activity, description: *feed}
  - {name: stg_feed__defined_observation_result, description: *feed}
  - {name: stg_feed__trial_resource, description: *feed}
  - {name: stg_feed__biologic_entity, description: *feed}
  - {name: stg_feed__study_subject, description: *feed}
  - {name: stg_feed__study_subject_milestone, description: *feed}
  - {name: stg_feed__study_legal_sponsor, description: *feed}
  - {name: stg_feed__biologic_entity_study_subject, description: *feed}
  - {name: stg_feed__arm_study_protocol, description: *feed}
  - {name: stg_feed__study_resource, description: *feed}
  - {name: stg_feed__activity_activity, description: *feed}
  - {name: stg_feed__biologic_entity_biologic_entity, description: *feed}
  - {name: stg_feed__study_study, description: *feed}

  - name: stg_live__study
    description: &live >
      One row per change that the snapshot saw in the entity's live table, typed and keyed. These
      are the change rows of the source `live`.
  - {name: stg_live__study_protocol, description: *live}
  - {name: stg_live__study_site, description: *live}
  - {name: stg_live__arm, description: *live}
  - {name: stg_live__activity, description: *live}
  - {name: stg_live__defined_observation_result, description: *live}
  - {name: stg_live__trial_resource, description: *live}
  - {name: stg_live__biologic_entity, description: *live}
  - {name: stg_live__study_subject, description: *live}
  - {name: stg_live__study_subject_milestone, description: *live}
  - {name: stg_live__study_legal_sponsor, description: *live}
  - {name: stg_live__biologic_entity_study_subject, description: *live}
  - {name: stg_live__arm_study_protocol, description: *live}
  - {name: stg_live__study_resource, description: *live}
  - {name: stg_live__activity_activity, description: *live}
  - {name: stg_live__biologic_entity_biologic_entity, description: *live}
  - {name: stg_live__study_study, description: *live}

  - name: int_study_stream
    description: &stream >
      One row per version of a key in one stream: what that stream held, and from when to when,
      whatever order its deliveries came in.
  - {name: int_study_protocol_stream, description: *stream}
  - {name: int_study_site_stream, description: *stream}
  - {name: int_arm_stream, description: *stream}
  - {name: int_activity_stream, description: *stream}
  - {name: int_defined_observation_result_stream, description: *stream}
  - {name: int_trial_resource_stream, description: *stream}
  - {name: int_biologic_entity_stream, description: *stream}
  - {name: int_study_subject_stream, description: *stream}
  - {name: int_study_subject_milestone_stream, description: *stream}
  - {name: int_study_legal_sponsor_stream, description: *stream}
  - {name: int_biologic_entity_study_subject_stream, description: *stream}
  - {name: int_arm_study_protocol_stream, description: *stream}
  - {name: int_study_resource_stream, description: *stream}
  - {name: int_activity_activity_stream, description: *stream}
  - {name: int_biologic_entity_biologic_entity_stream, description: *stream}
  - {name: int_study_study_stream, description: *stream}

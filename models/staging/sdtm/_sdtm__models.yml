models:
  - name: stg_sdtm__activity
    config: &in_use
      enabled: "{{ ('sdtm' in var('trialhouse_sources', ['sdtm'])) | as_bool }}"
    description: >
      One row per activity and delivery: each arm's path and its steps, the visit schedule and its
      visits, and the elements.
  - name: stg_sdtm__activity_activity
    config: *in_use
    description: >
      One row per link and delivery: path to step, step to element, and schedule to visit.
  - name: stg_sdtm__arm
    config: *in_use
    description: >
      One row per arm and delivery of TA.
  - name: stg_sdtm__arm_study_protocol
    config: *in_use
    description: >
      One row per arm and delivery of TA.
  - name: stg_sdtm__biologic_entity
    config: *in_use
    description: >
      One row per person or animal and delivery of DM.
  - name: stg_sdtm__biologic_entity_biologic_entity
    config: *in_use
    description: >
      One row per pair of people, kind of kinship and delivery of RELSUB.
  - name: stg_sdtm__biologic_entity_study_subject
    config: *in_use
    description: >
      One row per link and delivery: each DM row's person to its subject, each pool member to its
      pool.
  - name: stg_sdtm__dm
    config: *in_use
    description: >
      One row per subject and delivery of DM, typed and renamed.
  - name: stg_sdtm__problem
    config: *in_use
    description: >
      One row per row of an SDTM or SEND delivery, with the values in it that could not be read.
  - name: stg_sdtm__study
    config: *in_use
    description: >
      One row per delivery of TS.
  - name: stg_sdtm__study_legal_sponsor
    config: *in_use
    description: >
      One row per sponsor and delivery of TS.
  - name: stg_sdtm__study_protocol
    config: *in_use
    description: >
      One row per delivery of TS.
  - name: stg_sdtm__study_site
    config: *in_use
    description: >
      One row per site and delivery of DM.
  - name: stg_sdtm__study_study
    config: *in_use
    description: >
      One row per registry number and delivery of TS.
  - name: stg_sdtm__study_subject
    config: *in_use
    description: >
      One row per subject and delivery: the individuals of DM, and the pools of POOLDEF.
  - name: stg_sdtm__study_subject_milestone
    config: *in_use
    description: >
      One row per milestone and delivery of DS.
  - name: stg_sdtm__ta
    config: *in_use
    description: >
      One row per step of an arm and delivery of TA, with the ids of the activities that it gives.
  - name: stg_sdtm__ts
    config: *in_use
    description: >
      One row per distinct value of a parameter and delivery of TS.
  - name: stg_sdtm__tv
    config: *in_use
    description: >
      One row per planned visit and delivery of TV.

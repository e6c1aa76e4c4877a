models:
  - name: stg_sdtm__activity
    description: >
      One row per activity and delivery: each arm's path and its steps, the visit schedule and its
      visits, and the elements.
  - name: stg_sdtm__activity_activity
    description: >
      One row per link and delivery: path to step, step to element, and schedule to visit.
  - name: stg_sdtm__arm
    description: >
      One row per arm and delivery of TA.
  - name: stg_sdtm__arm_study_protocol
    description: >
      One row per arm and delivery of TA.
  - name: stg_sdtm__biologic_entity
    description: >
      One row per person or animal and delivery of DM.
  - name: stg_sdtm__biologic_entity_biologic_entity
    description: >
      One row per pair of people, kind of kinship and delivery of RELSUB.
  - name: stg_sdtm__biologic_entity_study_subject
    description: >
      One row per link and delivery: each DM row's person to its subject, each pool member to its
      pool.
  - name: stg_sdtm__dm
    description: >
      One row per subject and delivery of DM, typed and renamed.
  - name: stg_sdtm__problem
    description: >
      One row per row of an SDTM or SEND delivery, with the values in it that could not be read.
  - name: stg_sdtm__study
    description: >
      One row per delivery of TS.
  - name: stg_sdtm__study_legal_sponsor
    description: >
      One row per sponsor and delivery of TS.
  - name: stg_sdtm__study_protocol
    description: >
      One row per delivery of TS.
  - name: stg_sdtm__study_site
    description: >
      One row per site and delivery of DM.
  - name: stg_sdtm__study_study
    description: >
      One row per registry number and delivery of TS.
  - name: stg_sdtm__study_subject
    description: >
      One row per subject and delivery: the individuals of DM, and the pools of POOLDEF.
  - name: stg_sdtm__study_subject_milestone
    description: >
      One row per milestone and delivery of DS.
  - name: stg_sdtm__ta
    description: >
      One row per step of an arm and delivery of TA, with the ids of the activities that it gives.
  - name: stg_sdtm__ts
    description: >
      One row per distinct value of a parameter and delivery of TS.
  - name: stg_sdtm__tv
    description: >
      One row per planned visit and delivery of TV.

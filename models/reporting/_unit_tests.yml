unit_tests:
  - name: a_subject_has_the_status_of_its_last_disposition
    description: Each subject is named after what becomes of it.
    model: subject_status
    given:
      - input: ref('tenant')
        rows: [{tenant_sk: 1}]
      - input: ref('study')
        rows: [{tenant_sk: 1, study_id: S}]
      - input: ref('study_subject_dimension')
        format: csv
        rows: |
          subject_id,study_subject_sk,study_subject_dk,assigned_ind,reference_start_dtc,death_ind,tenant_sk,study_id,inferred_ind,valid_from_ts
          off drug,1,1,1,2023-01-10,,1,S,0,2024-01-01
          tries again,2,2,1,2023-02-10,,1,S,0,2024-01-01
          declines,3,3,0,,,1,S,0,2024-01-01
          dies in DM,4,4,1,2023-01-10,1,1,S,0,2024-01-01
          completes,5,5,1,2023-01-10,,1,S,0,2024-01-01
          waits,6,6,1,,,1,S,0,2024-01-01
      - input: ref('milestone_meaning')
        format: csv
        rows: |
          study_subject_sk,scope_cd,meaning_cd,term_cd,first_dt,last_dt,tenant_sk,valid_from_ts
          1,TREATMENT,DISCONTINUATION,RASH,2023-03-01,2023-03-01,1,2024-01-01
          2,STUDY,SCREEN_FAILURE,FAILED,2023-01-05,2023-01-05,1,2024-01-01
          3,STUDY,DISCONTINUATION,LEFT,2023-01-05,2023-01-05,1,2024-01-01
          5,STUDY,DISCONTINUATION,UNDATED,,,1,2024-01-01
          5,STUDY,DISCONTINUATION,RASH,2023-03-05,2023-03-05,1,2024-01-01
          5,STUDY,COMPLETION,DONE,2023-03-01,2023-03-31,1,2024-01-01
      - {input: ref('stated_start'), rows: []}
      - {input: ref('study_dimension'), rows: []}
      - {input: ref('biologic_entity_dimension'), rows: []}
      - {input: ref('biologic_entity_study_subject_bridge'), rows: []}
    expect:
      format: csv
      rows: |
        subject_id,status_cd,reason_cd,ended_dt,treatment_reason_cd
        off drug,ONGOING,,,RASH
        tries again,ONGOING,,,
        declines,FAILED,LEFT,2023-01-05,
        dies in DM,DISCONTINUED,DEATH,,
        completes,COMPLETED,DONE,2023-03-05,
        waits,SCREENING,,,

unit_tests:
  - name: a_disposition_ends_the_study_a_treatment_or_an_epoch
    description: Study S has a subcategory of its own. In study E, only arm B goes on after period 2.
    model: milestone_meaning
    given:
      - input: "ref('{{ 'stg_seed__' if 'status_term' in (var('trialhouse_seeds', none) or {}) else '' }}status_term')"
        format: csv
        rows: |
          variable_cd,term_txt,meaning_cd
          TERM,completed*,COMPLETION
          TERM,Completed screening,SCREENING_COMPLETION
          TERM,CONSENT*,NONE
          SUBCATEGORY,STUDY,STUDY
      - input: ref('study_subject_milestone')
        format: csv
        rows: |
          study_subject_milestone_sk,tenant_sk,study_id,term_cd,epoch_nm
          1,1,S,COMPLETED,
          2,1,S,COMPLETED,
          3,1,E,COMPLETED,Period-1
          4,1,E,COMPLETED,Period-2
          5,1,E,COMPLETED SCREENING,
          6,1,E,CONSENTED,
          7,1,E,MOVED,
      - input: ref('study_subject_milestone_detail')
        format: csv
        rows: |
          study_subject_milestone_sk,study_subject_sk,tenant_sk,valid_from_ts,subcategory_cd
          1,1,1,2024-02-01,STUDY
          2,1,1,2024-01-01,ASPIRIN
          3,2,1,2024-01-01,
          4,2,1,2024-01-01,
          5,2,1,2024-01-01,
          6,2,1,2024-01-01,
          7,2,1,2024-01-01,
      - input: ref('study_subject_dimension')
        rows:
          - {study_subject_sk: 2, tenant_sk: 1, study_id: E, arm_cd: A, valid_from_ts: "2024-01-01"}
      - input: ref('activity_dimension')
        format: csv
        rows: |
          tenant_sk,study_id,type_cd,activity_id,arm_cd,epoch_nm,valid_from_ts
          1,E,STEP,STEP:9:A,A,PERIOD 1,2024-01-01
          1,E,STEP,STEP:10:A,A,PERIOD 2,2024-01-01
          1,E,STEP,STEP:1:B,B,PERIOD 2,2024-01-01
          1,E,STEP,STEP:2:B,B,PERIOD 3,2024-01-01
      - input: ref('stated_start')
        rows: []
    expect:
      format: csv
      rows: |
        study_subject_milestone_sk,scope_cd,meaning_cd,valid_from_ts,unknown_column_nm,blinded_ind
        1,STUDY,COMPLETION,2024-02-01,,0
        2,STUDY,COMPLETION,2024-01-01,subcategory_cd,1
        2,TREATMENT,COMPLETION,2024-01-01,,0
        3,EPOCH,COMPLETION,2024-01-01,,0
        4,EPOCH,COMPLETION,2024-01-01,,0
        4,STUDY,COMPLETION,2024-01-01,,1
        5,EPOCH,COMPLETION,2024-01-01,,0
        7,STUDY,DISCONTINUATION,2024-01-01,term_cd,0

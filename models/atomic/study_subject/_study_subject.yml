anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: study_subject
    description: |
      A person, an animal or a pool of animals, as enrolled in one study. This anchor holds its
      keys, and `study_subject_detail` its history.
      Grain: one row per subject that any row names.

      **Primary key:** `study_subject_sk`

      **Foreign keys:**

      {{ doc('foreign_keys__origin') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_subject_sk]
    data_tests:
      - primary_key:
          name: study_subject_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: study_subject_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
    columns:
      - {name: study_subject_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_subject_sk') }}"}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: subject_id, data_type: text, constraints: *required,
         description: "{{ doc('study_subject__subject_id') }}"}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
      - {name: load_info_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('anchor_load_info_sk') }}"}
      - {name: blinded_ind, data_type: integer,
         description: "1 if only hidden datasets name it, which keeps it from blinded roles."}

  - name: study_subject_detail
    description: |
      What the sources said of each subject, and when.
      Grain: one row per subject and version, a longest period with the same values from the same
      source.

      **Primary key:** `study_subject_sk`, `valid_from_ts`

      **Foreign keys:**

      - `study_subject_sk` to `study_subject`
      {{ doc('foreign_keys__history') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_subject_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: study_subject_detail_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: study_subject_detail_history
          description: "{{ doc('test__history_rules') }}"
      - foreign_keys:
          name: study_subject_detail_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              study_subject_sk: ref('study_subject')
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
    columns:
      - {name: study_subject_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_subject_sk') }}"}
      - {name: subject_num, data_type: text, description: "{{ doc('study_subject__subject_num') }}"}
      - {name: type_cd, data_type: text, description: "{{ doc('study_subject__type_cd') }}"}
      - {name: site_id, data_type: text, description: "{{ doc('study_subject__site_id') }}"}
      - {name: arm_cd, data_type: text, description: "{{ doc('study_subject__arm_cd') }}"}
      - {name: actual_arm_cd, data_type: text,
         description: "{{ doc('study_subject__actual_arm_cd') }}"}
      # Of a plain `numeric`, dbt warns that it may round. In PostgreSQL it does not.
      - {name: age_qty, data_type: pg_catalog.numeric,
         description: "{{ doc('study_subject__age_qty') }}"}
      - {name: age_unit_cd, data_type: text, description: "{{ doc('study_subject__age_unit_cd') }}"}
      - {name: screen_failure_ind, data_type: integer,
         description: "{{ doc('study_subject__screen_failure_ind') }}"}
      - {name: consent_dtc, data_type: text, description: "{{ doc('study_subject__consent_dtc') }}"}
      - {name: screening_dtc, data_type: text,
         description: "{{ doc('study_subject__screening_dtc') }}"}
      - {name: reference_start_dtc, data_type: text,
         description: "{{ doc('study_subject__reference_start_dtc') }}"}
      - {name: reference_end_dtc, data_type: text,
         description: "{{ doc('study_subject__reference_end_dtc') }}"}
      - {name: effective_from_dt, data_type: date, constraints: *required,
         description: "{{ doc('effective_from_dt') }}"}
      - {name: effective_to_dt, data_type: date, description: "{{ doc('effective_to_dt') }}"}
      - {name: valid_from_ts, data_type: timestamp, constraints: *required,
         description: "{{ doc('valid_from_ts') }}"}
      - {name: valid_to_ts, data_type: timestamp, description: "{{ doc('valid_to_ts') }}"}
      - {name: load_info_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('load_info_sk') }}"}
      - {name: source_code_sk, data_type: integer, constraints: *required,
         description: "{{ doc('source_code_sk') }}"}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
      - {name: current_ind, data_type: integer, constraints: *required,
         description: "{{ doc('current_ind') }}
           Here the key is `study_subject_sk`."}
      - {name: participation_end_dtc, data_type: text,
         description: "{{ doc('study_subject__participation_end_dtc') }}"}
      - {name: death_ind, data_type: integer,
         description: "{{ doc('study_subject__death_ind') }}"}
      - {name: death_dtc, data_type: text,
         description: "{{ doc('study_subject__death_dtc') }}"}
      - {name: age_txt, data_type: text,
         description: "{{ doc('study_subject__age_txt') }}"}
      - {name: no_arm_reason_cd, data_type: text,
         description: "{{ doc('study_subject__no_arm_reason_cd') }}"}

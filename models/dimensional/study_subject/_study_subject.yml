anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: study_subject_dimension
    description: |
      A person, an animal or a pool of animals, as enrolled in one study.
      Grain: one row per subject and version, and a placeholder for each period in which a link
      names one that no source describes.

      **Primary key:** `study_subject_dk`

      **Foreign keys:**

      - `study_subject_sk` to `study_subject`
      {{ doc('foreign_keys__dimensional') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_subject_dk]
    data_tests:
      - primary_key:
          name: study_subject_dimension_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: study_subject_dimension_history
          description: "{{ doc('test__history_rules') }}"
          arguments: {key: [study_subject_sk], hidden_first: true}
      - foreign_keys:
          name: study_subject_dimension_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              study_subject_sk: ref('study_subject')
              awm_load_info_sk: ref('load_info')
              dwm_load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
    columns:
      - {name: study_subject_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_subject_dk') }}"}
      - {name: study_subject_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_subject_sk') }}"}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: subject_id, data_type: text, constraints: *required,
         description: "{{ doc('study_subject__subject_id') }}"}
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
      - {name: inferred_ind, data_type: integer, constraints: *required,
         description: "{{ doc('inferred_ind') }}"}
      - {name: current_ind, data_type: integer, constraints: *required,
         description: "{{ doc('current_ind') }}
           Here the key is `study_subject_sk`."}
      - {name: effective_from_dt, data_type: date, constraints: *required,
         description: "{{ doc('effective_from_dt') }}"}
      - {name: effective_to_dt, data_type: date, description: "{{ doc('effective_to_dt') }}"}
      - {name: valid_from_ts, data_type: timestamp, constraints: *required,
         description: "{{ doc('valid_from_ts') }}"}
      - {name: valid_to_ts, data_type: timestamp, description: "{{ doc('valid_to_ts') }}"}
      - {name: awm_load_info_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('awm_load_info_sk') }}"}
      - {name: dwm_load_info_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('dwm_load_info_sk') }}"}
      - {name: source_code_sk, data_type: integer, constraints: *required,
         description: "{{ doc('source_code_sk') }}"}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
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
      - {name: assigned_ind, data_type: integer,
         description: "1 if the subject has a planned or an actual arm, else 0. A blinded role may
           read it."}
      - {name: blinded_ind, data_type: integer,
         description: "1 on a placeholder for a time in which only hidden datasets name the subject.
           Blinded roles do not see it, and it is current only if the subject has no other row."}

anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: study_dimension
    description: |
      A clinical or nonclinical study.
      Grain: one row per study and version, and a placeholder for each period in which a link names
      one that no source describes.

      **Primary key:** `study_dk`

      **Foreign keys:**

      - `study_sk` to `study`
      {{ doc('foreign_keys__dimensional') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_dk]
    data_tests:
      - primary_key:
          name: study_dimension_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: study_dimension_history
          description: "{{ doc('test__history_rules') }}"
          arguments: {key: [study_sk]}
      - foreign_keys:
          name: study_dimension_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              study_sk: ref('study')
              awm_load_info_sk: ref('load_info')
              dwm_load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
    columns:
      - {name: study_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_dk') }}"}
      - {name: study_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_sk') }}"}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: study_nm, data_type: text, description: "{{ doc('study__study_nm') }}"}
      - {name: status_cd, data_type: text, description: "{{ doc('study__status_cd') }}"}
      - {name: type_cd, data_type: text, description: "{{ doc('study__type_cd') }}"}
      - {name: registry_id, data_type: text, description: "{{ doc('study__registry_id') }}"}
      - {name: species_cd, data_type: text, description: "{{ doc('study__species_cd') }}"}
      - {name: sponsor_study_id, data_type: text,
         description: "{{ doc('study__sponsor_study_id') }}"}
      - {name: alias_txt, data_type: text, description: "{{ doc('study__alias_txt') }}"}
      - {name: inferred_ind, data_type: integer, constraints: *required,
         description: "{{ doc('inferred_ind') }}"}
      - {name: current_ind, data_type: integer, constraints: *required,
         description: "{{ doc('current_ind') }}
           Here the key is `study_sk`."}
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

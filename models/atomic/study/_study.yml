anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: study
    description: |
      A clinical or nonclinical study. This anchor holds its keys, and `study_detail` its history.
      Grain: one row per study that any row names.

      **Primary key:** `study_sk`

      **Foreign keys:**

      {{ doc('foreign_keys__origin') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_sk]
    data_tests:
      - primary_key:
          name: study_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: study_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
    columns:
      - {name: study_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_sk') }}"}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
      - {name: load_info_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('anchor_load_info_sk') }}"}

  - name: study_detail
    description: |
      What the sources said of each study, and when.
      Grain: one row per study and version, a longest period with the same values from the same
      source.

      **Primary key:** `study_sk`, `valid_from_ts`

      **Foreign keys:**

      - `study_sk` to `study`
      {{ doc('foreign_keys__history') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: study_detail_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: study_detail_history
          description: "{{ doc('test__history_rules') }}"
      - foreign_keys:
          name: study_detail_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              study_sk: ref('study')
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
    columns:
      - {name: study_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_sk') }}"}
      - {name: study_nm, data_type: text, description: "{{ doc('study__study_nm') }}"}
      - {name: status_cd, data_type: text, description: "{{ doc('study__status_cd') }}"}
      - {name: type_cd, data_type: text, description: "{{ doc('study__type_cd') }}"}
      - {name: registry_id, data_type: text, description: "{{ doc('study__registry_id') }}"}
      - {name: species_cd, data_type: text, description: "{{ doc('study__species_cd') }}"}
      - {name: sponsor_study_id, data_type: text,
         description: "{{ doc('study__sponsor_study_id') }}"}
      - {name: alias_txt, data_type: text, description: "{{ doc('study__alias_txt') }}"}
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
           Here the key is `study_sk`."}

anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: arm_dimension
    description: |
      A planned path through a study, to which subjects are assigned.
      Grain: one row per arm and version, and a placeholder for each period in which a link names
      one that no source describes.

      **Primary key:** `arm_dk`

      **Foreign keys:**

      - `arm_sk` to `arm`
      {{ doc('foreign_keys__dimensional') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [arm_dk]
    data_tests:
      - primary_key:
          name: arm_dimension_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: arm_dimension_history
          description: "{{ doc('test__history_rules') }}"
          arguments: {key: [arm_sk]}
      - foreign_keys:
          name: arm_dimension_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              arm_sk: ref('arm')
              awm_load_info_sk: ref('load_info')
              dwm_load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
    columns:
      - {name: arm_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('arm_dk') }}"}
      - {name: arm_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('arm_sk') }}"}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: arm_cd, data_type: text, constraints: *required,
         description: "{{ doc('arm__arm_cd') }}"}
      - {name: arm_nm, data_type: text, description: "{{ doc('arm__arm_nm') }}"}
      - {name: arm_descr, data_type: text, description: "{{ doc('arm__arm_descr') }}"}
      - {name: type_cd, data_type: text, description: "{{ doc('arm__type_cd') }}"}
      - {name: inferred_ind, data_type: integer, constraints: *required,
         description: "{{ doc('inferred_ind') }}"}
      - {name: current_ind, data_type: integer, constraints: *required,
         description: "{{ doc('current_ind') }}
           Here the key is `arm_sk`."}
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

anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: arm
    description: |
      A planned path through a study, to which subjects are assigned. This anchor holds its keys,
      and `arm_detail` its history.
      Grain: one row per arm that any row names.

      **Primary key:** `arm_sk`

      **Foreign keys:**

      {{ doc('foreign_keys__origin') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [arm_sk]
    data_tests:
      - primary_key:
          name: arm_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: arm_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
    columns:
      - {name: arm_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('arm_sk') }}"}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: arm_cd, data_type: text, constraints: *required,
         description: "{{ doc('arm__arm_cd') }}"}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
      - {name: load_info_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('anchor_load_info_sk') }}"}

  - name: arm_detail
    description: |
      What the sources said of each arm, and when.
      Grain: one row per arm and version, a longest period with the same values from the same
      source.

      **Primary key:** `arm_sk`, `valid_from_ts`

      **Foreign keys:**

      - `arm_sk` to `arm`
      {{ doc('foreign_keys__history') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [arm_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: arm_detail_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: arm_detail_history
          description: "{{ doc('test__history_rules') }}"
      - foreign_keys:
          name: arm_detail_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              arm_sk: ref('arm')
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
    columns:
      - {name: arm_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('arm_sk') }}"}
      - {name: arm_nm, data_type: text, description: "{{ doc('arm__arm_nm') }}"}
      - {name: arm_descr, data_type: text, description: "{{ doc('arm__arm_descr') }}"}
      - {name: type_cd, data_type: text, description: "{{ doc('arm__type_cd') }}"}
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
           Here the key is `arm_sk`."}

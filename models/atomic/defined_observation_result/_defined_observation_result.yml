anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: defined_observation_result
    description: |
      A condition that a link between activities depends on. This anchor holds its keys, and
      `defined_observation_result_detail` its history.
      Grain: one row per condition that any row names.

      **Primary key:** `defined_observation_result_sk`

      **Foreign keys:**

      {{ doc('foreign_keys__origin') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [defined_observation_result_sk]
    data_tests:
      - primary_key:
          name: defined_observation_result_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: defined_observation_result_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
    columns:
      - {name: defined_observation_result_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('defined_observation_result_sk') }}"}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: result_id, data_type: text, constraints: *required,
         description: "The condition's identifier within its study. `(not applicable)` stands for no
           condition."}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
      - {name: load_info_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('anchor_load_info_sk') }}"}

  - name: defined_observation_result_detail
    description: |
      What the sources said of each condition, and when.
      Grain: one row per condition and version, a longest period with the same values from the same
      source.

      **Primary key:** `defined_observation_result_sk`, `valid_from_ts`

      **Foreign keys:**

      - `defined_observation_result_sk` to `defined_observation_result`
      {{ doc('foreign_keys__history') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [defined_observation_result_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: defined_observation_result_detail_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: defined_observation_result_detail_history
          description: "{{ doc('test__history_rules') }}"
      - foreign_keys:
          name: defined_observation_result_detail_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              defined_observation_result_sk: ref('defined_observation_result')
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
    columns:
      - {name: defined_observation_result_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('defined_observation_result_sk') }}"}
      - {name: result_descr, data_type: text, description: "The condition's full text."}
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
           Here the key is `defined_observation_result_sk`."}

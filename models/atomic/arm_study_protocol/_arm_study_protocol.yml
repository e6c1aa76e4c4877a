anchors:
  - &required [{type: not_null, warn_unsupported: false}]
  - &with_dbt_utils
    enabled: "{{ (env_var('TRIALHOUSE_DBT_UTILS', '0') == '1') | as_bool }}"
    tags: [dbt_utils]

models:
  - name: arm_study_protocol
    description: |
      This arm belongs to this protocol.
      Grain: one row per arm, protocol, relationship type and version.

      **Primary key:** `arm_sk`, `study_protocol_sk`, `relationship_type_code_sk`, `valid_from_ts`

      **Foreign keys:**

      - `arm_sk` to `arm`
      - `study_protocol_sk` to `study_protocol`
      - `relationship_type_code_sk` to `code`
      {{ doc('foreign_keys__history') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: &key [arm_sk, study_protocol_sk, relationship_type_code_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: arm_study_protocol_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: arm_study_protocol_history
          description: "{{ doc('test__history_rules') }}"
      - foreign_keys:
          name: arm_study_protocol_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              arm_sk: ref('arm')
              study_protocol_sk: ref('study_protocol')
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              relationship_type_code_sk: ref('code')
              source_code_sk: ref('code')
      - dbt_utils.unique_combination_of_columns:
          name: arm_study_protocol_dbt_utils_key
          description: "{{ doc('test__primary_key') }}"
          config: *with_dbt_utils
          arguments:
            combination_of_columns: *key
      - dbt_utils.mutually_exclusive_ranges:
          name: arm_study_protocol_dbt_utils_periods
          description: "{{ doc('test__periods') }}"
          config: *with_dbt_utils
          arguments:
            lower_bound_column: valid_from_ts
            upper_bound_column: coalesce(valid_to_ts, 'infinity')
            partition_by: tenant_sk, arm_sk, study_protocol_sk, relationship_type_code_sk
      - dbt_utils.expression_is_true:
          name: arm_study_protocol_dbt_utils_open_is_current
          description: "{{ doc('test__open_is_current') }}"
          config: *with_dbt_utils
          arguments:
            expression: current_ind = 1 or (current_ind = 0 and valid_to_ts is not null)
    columns:
      - {name: arm_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('arm_sk') }}"}
      - {name: study_protocol_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_protocol_sk') }}"}
      - {name: relationship_type_code_sk, data_type: integer, constraints: *required,
         description: "{{ doc('relationship_type_code_sk') }}"}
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
           Here the key is `arm_sk`, `study_protocol_sk`, `relationship_type_code_sk`."}

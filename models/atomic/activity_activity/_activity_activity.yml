anchors:
  - &required [{type: not_null, warn_unsupported: false}]
  - &with_dbt_utils
    enabled: "{{ (env_var('TRIALHOUSE_DBT_UTILS', '0') == '1') | as_bool }}"
    tags: [dbt_utils]

models:
  - name: activity_activity
    description: |
      The child activity is part of the parent, or waits on it.
      Grain: one row per parent, child, relationship type and version.

      **Primary key:** `parent_activity_sk`, `child_activity_sk`, `relationship_type_code_sk`,
      `valid_from_ts`

      **Foreign keys:**

      - `parent_activity_sk` to `activity`
      - `child_activity_sk` to `activity`
      - `defined_observation_result_sk` to `defined_observation_result`
      - `relationship_type_code_sk` to `code`
      - `checkpoint_code_sk` to `code`
      - `join_code_sk` to `code`
      {{ doc('foreign_keys__history') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: &key [parent_activity_sk, child_activity_sk, relationship_type_code_sk,
                       valid_from_ts]
    data_tests:
      - primary_key:
          name: activity_activity_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: activity_activity_history
          description: "{{ doc('test__history_rules') }}"
      - foreign_keys:
          name: activity_activity_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              parent_activity_sk: ref('activity')
              child_activity_sk: ref('activity')
              defined_observation_result_sk: ref('defined_observation_result')
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              relationship_type_code_sk: ref('code')
              checkpoint_code_sk: ref('code')
              join_code_sk: ref('code')
              source_code_sk: ref('code')
      - dbt_utils.unique_combination_of_columns:
          name: activity_activity_dbt_utils_key
          description: "{{ doc('test__primary_key') }}"
          config: *with_dbt_utils
          arguments:
            combination_of_columns: *key
      - dbt_utils.mutually_exclusive_ranges:
          name: activity_activity_dbt_utils_periods
          description: "{{ doc('test__periods') }}"
          config: *with_dbt_utils
          arguments:
            lower_bound_column: valid_from_ts
            upper_bound_column: coalesce(valid_to_ts, 'infinity')
            partition_by: tenant_sk, parent_activity_sk, child_activity_sk,
              relationship_type_code_sk
      - dbt_utils.expression_is_true:
          name: activity_activity_dbt_utils_open_is_current
          description: "{{ doc('test__open_is_current') }}"
          config: *with_dbt_utils
          arguments:
            expression: current_ind = 1 or (current_ind = 0 and valid_to_ts is not null)
    columns:
      - {name: parent_activity_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('activity_activity__parent_activity_sk') }}"}
      - {name: child_activity_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('activity_activity__child_activity_sk') }}"}
      - {name: relationship_type_code_sk, data_type: integer, constraints: *required,
         description: "{{ doc('relationship_type_code_sk') }}"}
      - {name: defined_observation_result_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('activity_activity__defined_observation_result_sk') }}"}
      - {name: checkpoint_code_sk, data_type: integer,
         description: "{{ doc('activity_activity__checkpoint_code_sk') }}"}
      - {name: completion_required_ind, data_type: integer,
         description: "{{ doc('activity_activity__completion_required_ind') }}"}
      - {name: defined_criterion_group_descr, data_type: varchar(250),
         description: "{{ doc('activity_activity__defined_criterion_group_descr') }}"}
      - {name: join_code_sk, data_type: integer,
         description: "{{ doc('activity_activity__join_code_sk') }}"}
      - {name: pause_qty, data_type: integer,
         description: "{{ doc('activity_activity__pause_qty') }}"}
      - {name: priority_seq, data_type: integer,
         description: "{{ doc('activity_activity__priority_seq') }}"}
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
           Here the key is `parent_activity_sk`, `child_activity_sk`, `relationship_type_code_sk`."}

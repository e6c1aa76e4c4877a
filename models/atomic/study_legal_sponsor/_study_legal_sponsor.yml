anchors:
  - &required [{type: not_null, warn_unsupported: false}]
  - &with_dbt_utils
    enabled: "{{ (env_var('TRIALHOUSE_DBT_UTILS', '0') == '1') | as_bool }}"
    tags: [dbt_utils]

models:
  - name: party_role
    description: |
      An organisation or person in the role of legal sponsor of one study. This anchor holds its
      keys, and `study_legal_sponsor` its history.
      Grain: one row per sponsor that any row names.

      **Primary key:** `party_role_sk`

      **Foreign keys:**

      {{ doc('foreign_keys__origin') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [party_role_sk]
    data_tests:
      - primary_key:
          name: party_role_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: party_role_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
    columns:
      - {name: party_role_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('party_role_sk') }}"}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: party_nm, data_type: text, constraints: *required,
         description: "{{ doc('study_legal_sponsor__party_nm') }}"}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
      - {name: load_info_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('anchor_load_info_sk') }}"}

  - name: study_legal_sponsor
    description: |
      What the sources said of each sponsor, and when.
      Grain: one row per sponsor and version, a longest period with the same values from the same
      source.

      **Primary key:** `party_role_sk`, `valid_from_ts`

      **Foreign keys:**

      - `party_role_sk` to `party_role`
      {{ doc('foreign_keys__history') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: &key [party_role_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: study_legal_sponsor_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: study_legal_sponsor_history
          description: "{{ doc('test__history_rules') }}"
      - foreign_keys:
          name: study_legal_sponsor_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              party_role_sk: ref('party_role')
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
      - dbt_utils.unique_combination_of_columns:
          name: study_legal_sponsor_dbt_utils_key
          description: "{{ doc('test__primary_key') }}"
          config: *with_dbt_utils
          arguments:
            combination_of_columns: *key
      - dbt_utils.mutually_exclusive_ranges:
          name: study_legal_sponsor_dbt_utils_periods
          description: "{{ doc('test__periods') }}"
          config: *with_dbt_utils
          arguments:
            lower_bound_column: valid_from_ts
            upper_bound_column: coalesce(valid_to_ts, 'infinity')
            partition_by: tenant_sk, party_role_sk
      - dbt_utils.expression_is_true:
          name: study_legal_sponsor_dbt_utils_open_is_current
          description: "{{ doc('test__open_is_current') }}"
          config: *with_dbt_utils
          arguments:
            expression: current_ind = 1 or (current_ind = 0 and valid_to_ts is not null)
    columns:
      - {name: party_role_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('party_role_sk') }}"}
      - {name: primary_ind, data_type: integer,
         description: "{{ doc('study_legal_sponsor__primary_ind') }}"}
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
           Here the key is `party_role_sk`."}

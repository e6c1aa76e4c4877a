anchors:
  - &required [{type: not_null, warn_unsupported: false}]
  - &with_dbt_utils
    enabled: "{{ (env_var('TRIALHOUSE_DBT_UTILS', '0') == '1') | as_bool }}"
    tags: [dbt_utils]

models:
  - name: study_resource
    description: |
      This resource supports this study, under this protocol, at this site.
      Grain: one row per site, study, resource, protocol, relationship type and version.

      **Primary key:** `study_site_sk`, `study_sk`, `trial_resource_sk`, `study_protocol_sk`,
      `relationship_type_code_sk`, `valid_from_ts`

      **Foreign keys:**

      - `study_site_sk` to `study_site`
      - `study_sk` to `study`
      - `trial_resource_sk` to `trial_resource`
      - `study_protocol_sk` to `study_protocol`
      - `relationship_type_code_sk` to `code`
      {{ doc('foreign_keys__history') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: &key [study_site_sk, study_sk, trial_resource_sk, study_protocol_sk,
                       relationship_type_code_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: study_resource_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: study_resource_history
          description: "{{ doc('test__history_rules') }}"
      - foreign_keys:
          name: study_resource_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              study_site_sk: ref('study_site')
              study_sk: ref('study')
              trial_resource_sk: ref('trial_resource')
              study_protocol_sk: ref('study_protocol')
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              relationship_type_code_sk: ref('code')
              source_code_sk: ref('code')
      - dbt_utils.unique_combination_of_columns:
          name: study_resource_dbt_utils_key
          description: "{{ doc('test__primary_key') }}"
          config: *with_dbt_utils
          arguments:
            combination_of_columns: *key
      - dbt_utils.mutually_exclusive_ranges:
          name: study_resource_dbt_utils_periods
          description: "{{ doc('test__periods') }}"
          config: *with_dbt_utils
          arguments:
            lower_bound_column: valid_from_ts
            upper_bound_column: coalesce(valid_to_ts, 'infinity')
            partition_by: tenant_sk, study_site_sk, study_sk, trial_resource_sk, study_protocol_sk,
              relationship_type_code_sk
      - dbt_utils.expression_is_true:
          name: study_resource_dbt_utils_open_is_current
          description: "{{ doc('test__open_is_current') }}"
          config: *with_dbt_utils
          arguments:
            expression: current_ind = 1 or (current_ind = 0 and valid_to_ts is not null)
    columns:
      - {name: study_site_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_site_sk') }}"}
      - {name: study_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_sk') }}"}
      - {name: trial_resource_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('trial_resource_sk') }}"}
      - {name: study_protocol_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_protocol_sk') }}"}
      - {name: relationship_type_code_sk, data_type: integer, constraints: *required,
         description: "{{ doc('relationship_type_code_sk') }}"}
      - {name: primary_ind, data_type: integer,
         description: "{{ doc('study_resource__primary_ind') }}"}
      - {name: inactive_comment_txt, data_type: varchar(1024),
         description: "{{ doc('study_resource__inactive_comment_txt') }}"}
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
           Here the key is `study_site_sk`, `study_sk`, `trial_resource_sk`, `study_protocol_sk`,
           `relationship_type_code_sk`."}

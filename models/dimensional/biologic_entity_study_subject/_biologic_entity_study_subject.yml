anchors:
  - &required [{type: not_null, warn_unsupported: false}]
  - &with_dbt_utils
    enabled: "{{ (env_var('TRIALHOUSE_DBT_UTILS', '0') == '1') | as_bool }}"
    tags: [dbt_utils]

models:
  - name: biologic_entity_study_subject_bridge
    description: |
      This person or animal is, or belongs to, this study subject.
      Grain: one row per overlap of a version of `biologic_entity_study_subject` with one version of
      each end.

      **Primary key:** `biologic_entity_dk`, `study_subject_dk`, `relationship_type_code_sk`,
      `valid_from_ts`

      **Foreign keys:**

      - `biologic_entity_dk` to `biologic_entity_dimension`
      - `study_subject_dk` to `study_subject_dimension`
      - `biologic_entity_sk` to `biologic_entity`
      - `study_subject_sk` to `study_subject`
      - `relationship_type_code_sk` to `code`
      {{ doc('foreign_keys__dimensional') }}

      {{ doc('bridge__sk_to_dk') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: &key [biologic_entity_dk, study_subject_dk, relationship_type_code_sk,
                       valid_from_ts]
    data_tests:
      - primary_key:
          name: biologic_entity_study_subject_bridge_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: biologic_entity_study_subject_bridge_history
          description: "{{ doc('test__history_rules') }}"
          arguments:
            key: [biologic_entity_sk, study_subject_sk, relationship_type_code_sk]
      - covers_link:
          name: biologic_entity_study_subject_bridge_covers_link
          description: "{{ doc('test__covers_link') }}"
          arguments:
            link: ref('biologic_entity_study_subject')
      - within_dimensions:
          name: biologic_entity_study_subject_bridge_within_dimensions
          description: "{{ doc('test__within_dimensions') }}"
          arguments:
            dimensions: &dimensions
              biologic_entity_dk: ref('biologic_entity_dimension')
              study_subject_dk: ref('study_subject_dimension')
      - foreign_keys:
          name: biologic_entity_study_subject_bridge_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              <<: *dimensions
              biologic_entity_sk: ref('biologic_entity')
              study_subject_sk: ref('study_subject')
              awm_load_info_sk: ref('load_info')
              dwm_load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              relationship_type_code_sk: ref('code')
              source_code_sk: ref('code')
      - dbt_utils.unique_combination_of_columns:
          name: biologic_entity_study_subject_bridge_dbt_utils_key
          description: "{{ doc('test__primary_key') }}"
          config: *with_dbt_utils
          arguments:
            combination_of_columns: *key
      - dbt_utils.mutually_exclusive_ranges:
          name: biologic_entity_study_subject_bridge_dbt_utils_periods
          description: "{{ doc('test__periods') }}"
          config: *with_dbt_utils
          arguments:
            lower_bound_column: valid_from_ts
            upper_bound_column: coalesce(valid_to_ts, 'infinity')
            partition_by: tenant_sk, biologic_entity_sk, study_subject_sk, relationship_type_code_sk
      - dbt_utils.expression_is_true:
          name: biologic_entity_study_subject_bridge_dbt_utils_open_is_current
          description: "{{ doc('test__open_is_current') }}"
          config: *with_dbt_utils
          arguments:
            expression: current_ind = 1 or (current_ind = 0 and valid_to_ts is not null)
    columns:
      - {name: biologic_entity_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('biologic_entity_dk') }}"}
      - {name: study_subject_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_subject_dk') }}"}
      - {name: biologic_entity_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('biologic_entity_sk') }}"}
      - {name: study_subject_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_subject_sk') }}"}
      - {name: relationship_type_code_sk, data_type: integer, constraints: *required,
         description: "{{ doc('relationship_type_code_sk') }}"}
      - {name: relationship_type_cd, data_type: varchar(80), constraints: *required,
         description: "{{ doc('relationship_type_cd') }}"}
      - {name: relationship_type_code_descr, data_type: varchar(250), constraints: *required,
         description: "{{ doc('relationship_type_code_descr') }}"}
      - {name: current_ind, data_type: integer, constraints: *required,
         description: "{{ doc('current_ind') }}
           Here the key is `biologic_entity_sk`, `study_subject_sk`, `relationship_type_code_sk`."}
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

anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: study_study_bridge
    description: |
      This study is the same as the related one (`SAME_AS`), or its extension (`EXTENSION_OF`).
      Grain: one row per overlap of a version of the link with one version of each end.

      **Primary key:** `study_dk`, `related_study_dk`, `relationship_type_code_sk`, `valid_from_ts`

      **Foreign keys:**

      - `study_dk` to `study_dimension`
      - `related_study_dk` to `study_dimension`
      - `study_sk` to `study`
      - `related_study_sk` to `study`
      - `relationship_type_code_sk` to `code`
      {{ doc('foreign_keys__dimensional') }}

      {{ doc('bridge__sk_to_dk') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_dk, related_study_dk, relationship_type_code_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: study_study_bridge_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: study_study_bridge_history
          description: "{{ doc('test__history_rules') }}"
          arguments:
            key: [study_sk, related_study_sk, relationship_type_code_sk]
      - covers_link:
          name: study_study_bridge_covers_link
          description: "{{ doc('test__covers_link') }}"
          arguments:
            link: ref('study_study')
      - within_dimensions:
          name: study_study_bridge_within_dimensions
          description: "{{ doc('test__within_dimensions') }}"
          arguments:
            dimensions: &dimensions
              study_dk: ref('study_dimension')
              related_study_dk: ref('study_dimension')
      - foreign_keys:
          name: study_study_bridge_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              <<: *dimensions
              study_sk: ref('study')
              related_study_sk: ref('study')
              awm_load_info_sk: ref('load_info')
              dwm_load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              relationship_type_code_sk: ref('code')
              source_code_sk: ref('code')
    columns:
      - {name: study_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_dk') }}"}
      - {name: related_study_dk, data_type: bigint, constraints: *required,
         description: The Dk of the related study.}
      - {name: study_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_sk') }}"}
      - {name: related_study_sk, data_type: bigint, constraints: *required,
         description: The Sk of the related study.}
      - {name: relationship_type_code_sk, data_type: integer, constraints: *required,
         description: "{{ doc('relationship_type_code_sk') }}"}
      - {name: relationship_type_cd, data_type: varchar(80), constraints: *required,
         description: "{{ doc('relationship_type_cd') }}"}
      - {name: relationship_type_code_descr, data_type: varchar(250), constraints: *required,
         description: "{{ doc('relationship_type_code_descr') }}"}
      - {name: current_ind, data_type: integer, constraints: *required,
         description: "{{ doc('current_ind') }}
           Here the key is `study_sk`, `related_study_sk`, `relationship_type_code_sk`."}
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

anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: arm_study_protocol_bridge
    description: |
      This arm belongs to this protocol.
      Grain: one row per overlap of a version of `arm_study_protocol` with one version of each end.

      **Primary key:** `arm_dk`, `study_protocol_dk`, `relationship_type_code_sk`, `valid_from_ts`

      **Foreign keys:**

      - `arm_dk` to `arm_dimension`
      - `study_protocol_dk` to `study_protocol_dimension`
      - `arm_sk` to `arm`
      - `study_protocol_sk` to `study_protocol`
      - `relationship_type_code_sk` to `code`
      {{ doc('foreign_keys__dimensional') }}

      {{ doc('bridge__sk_to_dk') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [arm_dk, study_protocol_dk, relationship_type_code_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: arm_study_protocol_bridge_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: arm_study_protocol_bridge_history
          description: "{{ doc('test__history_rules') }}"
          arguments:
            key: [arm_sk, study_protocol_sk, relationship_type_code_sk]
      - covers_link:
          name: arm_study_protocol_bridge_covers_link
          description: "{{ doc('test__covers_link') }}"
          arguments:
            link: ref('arm_study_protocol')
      - within_dimensions:
          name: arm_study_protocol_bridge_within_dimensions
          description: "{{ doc('test__within_dimensions') }}"
          arguments:
            dimensions: &dimensions
              arm_dk: ref('arm_dimension')
              study_protocol_dk: ref('study_protocol_dimension')
      - foreign_keys:
          name: arm_study_protocol_bridge_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              <<: *dimensions
              arm_sk: ref('arm')
              study_protocol_sk: ref('study_protocol')
              awm_load_info_sk: ref('load_info')
              dwm_load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              relationship_type_code_sk: ref('code')
              source_code_sk: ref('code')
    columns:
      - {name: arm_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('arm_dk') }}"}
      - {name: study_protocol_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_protocol_dk') }}"}
      - {name: arm_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('arm_sk') }}"}
      - {name: study_protocol_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_protocol_sk') }}"}
      - {name: relationship_type_code_sk, data_type: integer, constraints: *required,
         description: "{{ doc('relationship_type_code_sk') }}"}
      - {name: relationship_type_cd, data_type: varchar(80), constraints: *required,
         description: "{{ doc('relationship_type_cd') }}"}
      - {name: relationship_type_code_descr, data_type: varchar(250), constraints: *required,
         description: "{{ doc('relationship_type_code_descr') }}"}
      - {name: current_ind, data_type: integer, constraints: *required,
         description: "{{ doc('current_ind') }}
           Here the key is `arm_sk`, `study_protocol_sk`, `relationship_type_code_sk`."}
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

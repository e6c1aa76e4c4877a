anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: study_resource_bridge
    description: |
      This resource supports this study, under this protocol, at this site.
      Grain: one row per overlap of a version of `study_resource` with one version of each end.

      **Primary key:** `study_site_dk`, `study_dk`, `trial_resource_dk`, `study_protocol_dk`,
      `relationship_type_code_sk`, `valid_from_ts`

      **Foreign keys:**

      - `study_site_dk` to `study_site_dimension`
      - `study_dk` to `study_dimension`
      - `trial_resource_dk` to `trial_resource_dimension`
      - `study_protocol_dk` to `study_protocol_dimension`
      - `study_site_sk` to `study_site`
      - `study_sk` to `study`
      - `trial_resource_sk` to `trial_resource`
      - `study_protocol_sk` to `study_protocol`
      - `relationship_type_code_sk` to `code`
      {{ doc('foreign_keys__dimensional') }}

      {{ doc('bridge__sk_to_dk') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_site_dk, study_dk, trial_resource_dk, study_protocol_dk,
                  relationship_type_code_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: study_resource_bridge_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: study_resource_bridge_history
          description: "{{ doc('test__history_rules') }}"
          arguments:
            key: [study_site_sk, study_sk, trial_resource_sk, study_protocol_sk,
                  relationship_type_code_sk]
      - covers_link:
          name: study_resource_bridge_covers_link
          description: "{{ doc('test__covers_link') }}"
          arguments:
            link: ref('study_resource')
      - within_dimensions:
          name: study_resource_bridge_within_dimensions
          description: "{{ doc('test__within_dimensions') }}"
          arguments:
            dimensions: &dimensions
              study_site_dk: ref('study_site_dimension')
              study_dk: ref('study_dimension')
              trial_resource_dk: ref('trial_resource_dimension')
              study_protocol_dk: ref('study_protocol_dimension')
      - foreign_keys:
          name: study_resource_bridge_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              <<: *dimensions
              study_site_sk: ref('study_site')
              study_sk: ref('study')
              trial_resource_sk: ref('trial_resource')
              study_protocol_sk: ref('study_protocol')
              awm_load_info_sk: ref('load_info')
              dwm_load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              relationship_type_code_sk: ref('code')
              source_code_sk: ref('code')
    columns:
      - {name: study_site_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_site_dk') }}"}
      - {name: study_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_dk') }}"}
      - {name: trial_resource_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('trial_resource_dk') }}"}
      - {name: study_protocol_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_protocol_dk') }}"}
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
      - {name: relationship_type_cd, data_type: varchar(80), constraints: *required,
         description: "{{ doc('relationship_type_cd') }}"}
      - {name: relationship_type_code_descr, data_type: varchar(250), constraints: *required,
         description: "{{ doc('relationship_type_code_descr') }}"}
      - {name: primary_ind, data_type: integer,
         description: "{{ doc('study_resource__primary_ind') }}"}
      - {name: inactive_comment_txt, data_type: varchar(1024),
         description: "{{ doc('study_resource__inactive_comment_txt') }}"}
      - {name: current_ind, data_type: integer, constraints: *required,
         description: "{{ doc('current_ind') }}
           Here the key is `study_site_sk`, `study_sk`, `trial_resource_sk`, `study_protocol_sk`,
           `relationship_type_code_sk`."}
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

anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: biologic_entity_biologic_entity_bridge
    description: |
      This person or animal is the same as the related one (`SAME_AS`), or its kin (`MOTHER_OF`).
      Grain: one row per overlap of a version of the link with one version of each end.

      **Primary key:** `biologic_entity_dk`, `related_biologic_entity_dk`,
      `relationship_type_code_sk`, `valid_from_ts`

      **Foreign keys:**

      - `biologic_entity_dk` to `biologic_entity_dimension`
      - `related_biologic_entity_dk` to `biologic_entity_dimension`
      - `biologic_entity_sk` to `biologic_entity`
      - `related_biologic_entity_sk` to `biologic_entity`
      - `relationship_type_code_sk` to `code`
      {{ doc('foreign_keys__dimensional') }}

      {{ doc('bridge__sk_to_dk') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns:
          [biologic_entity_dk, related_biologic_entity_dk, relationship_type_code_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: biologic_entity_biologic_entity_bridge_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: biologic_entity_biologic_entity_bridge_history
          description: "{{ doc('test__history_rules') }}"
          arguments:
            key: [biologic_entity_sk, related_biologic_entity_sk, relationship_type_code_sk]
      - covers_link:
          name: biologic_entity_biologic_entity_bridge_covers_link
          description: "{{ doc('test__covers_link') }}"
          arguments:
            link: ref('biologic_entity_biologic_entity')
      - within_dimensions:
          name: biologic_entity_biologic_entity_bridge_within_dimensions
          description: "{{ doc('test__within_dimensions') }}"
          arguments:
            dimensions: &dimensions
              biologic_entity_dk: ref('biologic_entity_dimension')
              related_biologic_entity_dk: ref('biologic_entity_dimension')
      - foreign_keys:
          name: biologic_entity_biologic_entity_bridge_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              <<: *dimensions
              biologic_entity_sk: ref('biologic_entity')
              related_biologic_entity_sk: ref('biologic_entity')
              awm_load_info_sk: ref('load_info')
              dwm_load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              relationship_type_code_sk: ref('code')
              source_code_sk: ref('code')
    columns:
      - {name: biologic_entity_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('biologic_entity_dk') }}"}
      - {name: related_biologic_entity_dk, data_type: bigint, constraints: *required,
         description: The Dk of the related person.}
      - {name: biologic_entity_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('biologic_entity_sk') }}"}
      - {name: related_biologic_entity_sk, data_type: bigint, constraints: *required,
         description: The Sk of the related person.}
      - {name: relationship_type_code_sk, data_type: integer, constraints: *required,
         description: "{{ doc('relationship_type_code_sk') }}"}
      - {name: relationship_type_cd, data_type: varchar(80), constraints: *required,
         description: "{{ doc('relationship_type_cd') }}"}
      - {name: relationship_type_code_descr, data_type: varchar(250), constraints: *required,
         description: "{{ doc('relationship_type_code_descr') }}"}
      - {name: current_ind, data_type: integer, constraints: *required,
         description: "{{ doc('current_ind') }}
           Here the key is `biologic_entity_sk`,
           `related_biologic_entity_sk`, `relationship_type_code_sk`."}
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
      - {name: relationship_txt, data_type: text,
         description: "The kinship in the sender's words, such as `MOTHER, BIOLOGICAL`."}

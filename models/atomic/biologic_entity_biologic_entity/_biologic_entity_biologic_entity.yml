anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: biologic_entity_biologic_entity
    description: |
      This person or animal is the same as the related one (`SAME_AS`), or its kin (`MOTHER_OF`).
      Grain: one row per pair of people or animals, relationship type and version.

      **Primary key:** `biologic_entity_sk`, `related_biologic_entity_sk`,
      `relationship_type_code_sk`, `valid_from_ts`

      **Foreign keys:**

      - `biologic_entity_sk` to `biologic_entity`
      - `related_biologic_entity_sk` to `biologic_entity`
      - `relationship_type_code_sk` to `code`
      {{ doc('foreign_keys__history') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns:
          [biologic_entity_sk, related_biologic_entity_sk, relationship_type_code_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: biologic_entity_biologic_entity_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: biologic_entity_biologic_entity_history
          description: "{{ doc('test__history_rules') }}"
      - foreign_keys:
          name: biologic_entity_biologic_entity_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              biologic_entity_sk: ref('biologic_entity')
              related_biologic_entity_sk: ref('biologic_entity')
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              relationship_type_code_sk: ref('code')
              source_code_sk: ref('code')
    columns:
      - {name: biologic_entity_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('biologic_entity_sk') }}"}
      - {name: related_biologic_entity_sk, data_type: bigint, constraints: *required,
         description: The Sk of the related person.}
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
           Here the key is `biologic_entity_sk`,
           `related_biologic_entity_sk`, `relationship_type_code_sk`."}
      - {name: relationship_txt, data_type: text,
         description: "The kinship in the sender's words, such as `MOTHER, BIOLOGICAL`."}

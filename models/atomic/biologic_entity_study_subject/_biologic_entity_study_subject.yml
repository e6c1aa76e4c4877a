anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: biologic_entity_study_subject
    description: |
      This person or animal is, or belongs to, this study subject.
      Grain: one row per person or animal, subject, relationship type and version.

      **Primary key:** `biologic_entity_sk`, `study_subject_sk`, `relationship_type_code_sk`,
      `valid_from_ts`

      **Foreign keys:**

      - `biologic_entity_sk` to `biologic_entity`
      - `study_subject_sk` to `study_subject`
      - `relationship_type_code_sk` to `code`
      {{ doc('foreign_keys__history') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [biologic_entity_sk, study_subject_sk, relationship_type_code_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: biologic_entity_study_subject_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: biologic_entity_study_subject_history
          description: "{{ doc('test__history_rules') }}"
      - foreign_keys:
          name: biologic_entity_study_subject_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              biologic_entity_sk: ref('biologic_entity')
              study_subject_sk: ref('study_subject')
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              relationship_type_code_sk: ref('code')
              source_code_sk: ref('code')
    columns:
      - {name: biologic_entity_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('biologic_entity_sk') }}"}
      - {name: study_subject_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_subject_sk') }}"}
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
           Here the key is `biologic_entity_sk`, `study_subject_sk`, `relationship_type_code_sk`."}

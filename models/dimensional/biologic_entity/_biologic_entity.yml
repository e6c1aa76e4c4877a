anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: biologic_entity_dimension
    description: |
      A person or animal, whichever studies they take part in.
      Grain: one row per person or animal and version, and a placeholder for each period in which a
      link names one that no source describes.

      **Primary key:** `biologic_entity_dk`

      **Foreign keys:**

      - `biologic_entity_sk` to `biologic_entity`
      {{ doc('foreign_keys__dimensional') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [biologic_entity_dk]
    data_tests:
      - primary_key:
          name: biologic_entity_dimension_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: biologic_entity_dimension_history
          description: "{{ doc('test__history_rules') }}"
          arguments: {key: [biologic_entity_sk]}
      - foreign_keys:
          name: biologic_entity_dimension_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              biologic_entity_sk: ref('biologic_entity')
              awm_load_info_sk: ref('load_info')
              dwm_load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
    columns:
      - {name: biologic_entity_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('biologic_entity_dk') }}"}
      - {name: biologic_entity_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('biologic_entity_sk') }}"}
      - {name: biologic_entity_id, data_type: text, constraints: *required,
         description: "{{ doc('biologic_entity__biologic_entity_id') }}"}
      - {name: sex_cd, data_type: text, description: "{{ doc('biologic_entity__sex_cd') }}"}
      - {name: birth_dtc, data_type: text, description: "{{ doc('biologic_entity__birth_dtc') }}"}
      - {name: death_dtc, data_type: text, description: "{{ doc('biologic_entity__death_dtc') }}"}
      - {name: race_cd, data_type: text, description: "{{ doc('biologic_entity__race_cd') }}"}
      - {name: ethnicity_cd, data_type: text,
         description: "{{ doc('biologic_entity__ethnicity_cd') }}"}
      - {name: species_cd, data_type: text, description: "{{ doc('biologic_entity__species_cd') }}"}
      - {name: inferred_ind, data_type: integer, constraints: *required,
         description: "{{ doc('inferred_ind') }}"}
      - {name: current_ind, data_type: integer, constraints: *required,
         description: "{{ doc('current_ind') }}
           Here the key is `biologic_entity_sk`."}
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

anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: biologic_entity
    description: |
      A person or animal, whichever studies they take part in. This anchor holds its keys, and
      `biologic_entity_detail` its history.
      Grain: one row per person or animal that any row names.

      **Primary key:** `biologic_entity_sk`

      **Foreign keys:**

      {{ doc('foreign_keys__origin') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [biologic_entity_sk]
    data_tests:
      - primary_key:
          name: biologic_entity_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: biologic_entity_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
    columns:
      - {name: biologic_entity_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('biologic_entity_sk') }}"}
      - {name: biologic_entity_id, data_type: text, constraints: *required,
         description: "{{ doc('biologic_entity__biologic_entity_id') }}"}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
      - {name: load_info_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('anchor_load_info_sk') }}"}

  - name: biologic_entity_detail
    description: |
      What the sources said of each person or animal, and when.
      Grain: one row per person or animal and version, a longest period with the same values from
      the same source.

      **Primary key:** `biologic_entity_sk`, `valid_from_ts`

      **Foreign keys:**

      - `biologic_entity_sk` to `biologic_entity`
      {{ doc('foreign_keys__history') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [biologic_entity_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: biologic_entity_detail_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: biologic_entity_detail_history
          description: "{{ doc('test__history_rules') }}"
      - foreign_keys:
          name: biologic_entity_detail_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              biologic_entity_sk: ref('biologic_entity')
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
    columns:
      - {name: biologic_entity_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('biologic_entity_sk') }}"}
      - {name: sex_cd, data_type: text, description: "{{ doc('biologic_entity__sex_cd') }}"}
      - {name: birth_dtc, data_type: text, description: "{{ doc('biologic_entity__birth_dtc') }}"}
      - {name: death_dtc, data_type: text, description: "{{ doc('biologic_entity__death_dtc') }}"}
      - {name: race_cd, data_type: text, description: "{{ doc('biologic_entity__race_cd') }}"}
      - {name: ethnicity_cd, data_type: text,
         description: "{{ doc('biologic_entity__ethnicity_cd') }}"}
      - {name: species_cd, data_type: text, description: "{{ doc('biologic_entity__species_cd') }}"}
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
           Here the key is `biologic_entity_sk`."}

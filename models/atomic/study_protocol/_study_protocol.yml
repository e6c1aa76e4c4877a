anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: study_protocol
    description: |
      The plan that a study follows. This anchor holds its keys, and `study_protocol_detail` its
      history.
      Grain: one row per protocol that any row names.

      **Primary key:** `study_protocol_sk`

      **Foreign keys:**

      {{ doc('foreign_keys__origin') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_protocol_sk]
    data_tests:
      - primary_key:
          name: study_protocol_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: study_protocol_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
    columns:
      - {name: study_protocol_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_protocol_sk') }}"}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: protocol_id, data_type: text, constraints: *required,
         description: "{{ doc('study_protocol__protocol_id') }}"}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
      - {name: load_info_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('anchor_load_info_sk') }}"}

  - name: study_protocol_detail
    description: |
      What the sources said of each protocol, and when.
      Grain: one row per protocol and version, a longest period with the same values from the same
      source.

      **Primary key:** `study_protocol_sk`, `valid_from_ts`

      **Foreign keys:**

      - `study_protocol_sk` to `study_protocol`
      {{ doc('foreign_keys__history') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_protocol_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: study_protocol_detail_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: study_protocol_detail_history
          description: "{{ doc('test__history_rules') }}"
      - foreign_keys:
          name: study_protocol_detail_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              study_protocol_sk: ref('study_protocol')
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
    columns:
      - {name: study_protocol_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_protocol_sk') }}"}
      - {name: title_txt, data_type: text, description: "{{ doc('study_protocol__title_txt') }}"}
      - {name: version_num, data_type: text,
         description: "{{ doc('study_protocol__version_num') }}"}
      - {name: phase_cd, data_type: text, description: "{{ doc('study_protocol__phase_cd') }}"}
      - {name: planned_subject_qty, data_type: integer,
         description: "{{ doc('study_protocol__planned_subject_qty') }}"}
      - {name: actual_subject_qty, data_type: integer,
         description: "{{ doc('study_protocol__actual_subject_qty') }}"}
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
           Here the key is `study_protocol_sk`."}

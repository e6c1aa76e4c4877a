anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: study_protocol_dimension
    description: |
      The plan that a study follows.
      Grain: one row per protocol and version, and a placeholder for each period in which a link
      names one that no source describes.

      **Primary key:** `study_protocol_dk`

      **Foreign keys:**

      - `study_protocol_sk` to `study_protocol`
      {{ doc('foreign_keys__dimensional') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_protocol_dk]
    data_tests:
      - primary_key:
          name: study_protocol_dimension_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: study_protocol_dimension_history
          description: "{{ doc('test__history_rules') }}"
          arguments: {key: [study_protocol_sk]}
      - foreign_keys:
          name: study_protocol_dimension_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              study_protocol_sk: ref('study_protocol')
              awm_load_info_sk: ref('load_info')
              dwm_load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
    columns:
      - {name: study_protocol_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_protocol_dk') }}"}
      - {name: study_protocol_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_protocol_sk') }}"}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: protocol_id, data_type: text, constraints: *required,
         description: "{{ doc('study_protocol__protocol_id') }}"}
      - {name: title_txt, data_type: text, description: "{{ doc('study_protocol__title_txt') }}"}
      - {name: version_num, data_type: text,
         description: "{{ doc('study_protocol__version_num') }}"}
      - {name: phase_cd, data_type: text, description: "{{ doc('study_protocol__phase_cd') }}"}
      - {name: planned_subject_qty, data_type: integer,
         description: "{{ doc('study_protocol__planned_subject_qty') }}"}
      - {name: actual_subject_qty, data_type: integer,
         description: "{{ doc('study_protocol__actual_subject_qty') }}"}
      - {name: inferred_ind, data_type: integer, constraints: *required,
         description: "{{ doc('inferred_ind') }}"}
      - {name: current_ind, data_type: integer, constraints: *required,
         description: "{{ doc('current_ind') }}
           Here the key is `study_protocol_sk`."}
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

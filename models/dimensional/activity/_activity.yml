anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: activity_dimension
    description: |
      A planned step of a study: an element, a visit, a procedure, or a group of them.
      Grain: one row per activity and version, and a placeholder for each period in which a link
      names one that no source describes.

      **Primary key:** `activity_dk`

      **Foreign keys:**

      - `activity_sk` to `activity`
      {{ doc('foreign_keys__dimensional') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [activity_dk]
    data_tests:
      - primary_key:
          name: activity_dimension_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: activity_dimension_history
          description: "{{ doc('test__history_rules') }}"
          arguments: {key: [activity_sk]}
      - foreign_keys:
          name: activity_dimension_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              activity_sk: ref('activity')
              awm_load_info_sk: ref('load_info')
              dwm_load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
    columns:
      - {name: activity_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('activity_dk') }}"}
      - {name: activity_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('activity_sk') }}"}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: activity_id, data_type: text, constraints: *required,
         description: "{{ doc('activity__activity_id') }}"}
      - {name: activity_nm, data_type: text, description: "{{ doc('activity__activity_nm') }}"}
      - {name: type_cd, data_type: text, description: "{{ doc('activity__type_cd') }}"}
      - {name: epoch_nm, data_type: text, description: "{{ doc('activity__epoch_nm') }}"}
      - {name: study_day_qty, data_type: integer,
         description: "{{ doc('activity__study_day_qty') }}"}
      - {name: duration_txt, data_type: text, description: "{{ doc('activity__duration_txt') }}"}
      - {name: activity_descr, data_type: text,
         description: "{{ doc('activity__activity_descr') }}"}
      - {name: arm_cd, data_type: text, description: "{{ doc('activity__arm_cd') }}"}
      - {name: encounter_nm, data_type: text, description: "{{ doc('activity__encounter_nm') }}"}
      - {name: window_lower_txt, data_type: text,
         description: "{{ doc('activity__window_lower_txt') }}"}
      - {name: window_upper_txt, data_type: text,
         description: "{{ doc('activity__window_upper_txt') }}"}
      - {name: start_rule_txt, data_type: text,
         description: "{{ doc('activity__start_rule_txt') }}"}
      - {name: end_rule_txt, data_type: text, description: "{{ doc('activity__end_rule_txt') }}"}
      - {name: inferred_ind, data_type: integer, constraints: *required,
         description: "{{ doc('inferred_ind') }}"}
      - {name: current_ind, data_type: integer, constraints: *required,
         description: "{{ doc('current_ind') }}
           Here the key is `activity_sk`."}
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

anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: activity
    description: |
      A planned step of a study: an element, a visit, a procedure, or a group of them. This anchor
      holds its keys, and `activity_detail` its history.
      Grain: one row per activity that any row names.

      **Primary key:** `activity_sk`

      **Foreign keys:**

      {{ doc('foreign_keys__origin') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [activity_sk]
    data_tests:
      - primary_key:
          name: activity_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: activity_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
    columns:
      - {name: activity_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('activity_sk') }}"}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: activity_id, data_type: text, constraints: *required,
         description: "{{ doc('activity__activity_id') }}"}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
      - {name: load_info_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('anchor_load_info_sk') }}"}

  - name: activity_detail
    description: |
      What the sources said of each activity, and when.
      Grain: one row per activity and version, a longest period with the same values from the same
      source.

      **Primary key:** `activity_sk`, `valid_from_ts`

      **Foreign keys:**

      - `activity_sk` to `activity`
      {{ doc('foreign_keys__history') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [activity_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: activity_detail_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: activity_detail_history
          description: "{{ doc('test__history_rules') }}"
      - foreign_keys:
          name: activity_detail_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              activity_sk: ref('activity')
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
    columns:
      - {name: activity_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('activity_sk') }}"}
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
           Here the key is `activity_sk`."}

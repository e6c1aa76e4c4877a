anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: activity_activity_bridge
    description: |
      The child activity is part of the parent, or waits on it.
      Grain: one row per overlap of a version of `activity_activity` with one version of each end.

      **Primary key:** `parent_activity_dk`, `child_activity_dk`, `relationship_type_code_sk`,
      `valid_from_ts`

      **Foreign keys:**

      - `parent_activity_dk` to `activity_dimension`
      - `child_activity_dk` to `activity_dimension`
      - `parent_activity_sk` to `activity`
      - `child_activity_sk` to `activity`
      - `defined_observation_result_sk` to `defined_observation_result`
      - `relationship_type_code_sk` to `code`
      - `checkpoint_code_sk` to `code`
      - `join_code_sk` to `code`
      {{ doc('foreign_keys__dimensional') }}

      {{ doc('bridge__sk_to_dk') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [parent_activity_dk, child_activity_dk, relationship_type_code_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: activity_activity_bridge_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: activity_activity_bridge_history
          description: "{{ doc('test__history_rules') }}"
          arguments:
            key: [parent_activity_sk, child_activity_sk, relationship_type_code_sk]
      - covers_link:
          name: activity_activity_bridge_covers_link
          description: "{{ doc('test__covers_link') }}"
          arguments:
            link: ref('activity_activity')
      - within_dimensions:
          name: activity_activity_bridge_within_dimensions
          description: "{{ doc('test__within_dimensions') }}"
          arguments:
            dimensions: &dimensions
              parent_activity_dk: ref('activity_dimension')
              child_activity_dk: ref('activity_dimension')
      - foreign_keys:
          name: activity_activity_bridge_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              <<: *dimensions
              parent_activity_sk: ref('activity')
              child_activity_sk: ref('activity')
              defined_observation_result_sk: ref('defined_observation_result')
              awm_load_info_sk: ref('load_info')
              dwm_load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              relationship_type_code_sk: ref('code')
              checkpoint_code_sk: ref('code')
              join_code_sk: ref('code')
              source_code_sk: ref('code')
    columns:
      - {name: parent_activity_dk, data_type: bigint, constraints: *required,
         description: "The version of the parent activity: a key of `activity_dimension`."}
      - {name: child_activity_dk, data_type: bigint, constraints: *required,
         description: "The version of the child activity: a key of `activity_dimension`."}
      - {name: parent_activity_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('activity_activity__parent_activity_sk') }}"}
      - {name: child_activity_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('activity_activity__child_activity_sk') }}"}
      - {name: relationship_type_code_sk, data_type: integer, constraints: *required,
         description: "{{ doc('relationship_type_code_sk') }}"}
      - {name: relationship_type_cd, data_type: varchar(80), constraints: *required,
         description: "{{ doc('relationship_type_cd') }}"}
      - {name: relationship_type_code_descr, data_type: varchar(250), constraints: *required,
         description: "{{ doc('relationship_type_code_descr') }}"}
      - {name: defined_observation_result_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('activity_activity__defined_observation_result_sk') }}"}
      - {name: checkpoint_code_sk, data_type: integer,
         description: "{{ doc('activity_activity__checkpoint_code_sk') }}"}
      - {name: completion_required_ind, data_type: integer,
         description: "{{ doc('activity_activity__completion_required_ind') }}"}
      - {name: defined_criterion_group_descr, data_type: varchar(250),
         description: "{{ doc('activity_activity__defined_criterion_group_descr') }}"}
      - {name: join_code_sk, data_type: integer,
         description: "{{ doc('activity_activity__join_code_sk') }}"}
      - {name: pause_qty, data_type: integer,
         description: "{{ doc('activity_activity__pause_qty') }}"}
      - {name: priority_seq, data_type: integer,
         description: "{{ doc('activity_activity__priority_seq') }}"}
      - {name: checkpoint_cd, data_type: varchar(80),
         description: "When the condition is tested, as an HL7 code such as `S` (entry) or `X`
           (exit)."}
      - {name: checkpoint_code_descr, data_type: varchar(250),
         description: "The checkpoint code in words."}
      - {name: join_cd, data_type: varchar(80),
         description: "How a parallel branch rejoins, as an HL7 code such as `W` (wait) or `K`
           (kill)."}
      - {name: join_code_descr, data_type: varchar(250), description: "The join code in words."}
      - {name: current_ind, data_type: integer, constraints: *required,
         description: "{{ doc('current_ind') }}
           Here the key is `parent_activity_sk`, `child_activity_sk`, `relationship_type_code_sk`."}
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

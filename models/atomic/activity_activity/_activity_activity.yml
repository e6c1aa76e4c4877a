anchors:
  - &required [{type: not_null}]

models:
  - name: activity_activity
    description: >
      The child activity is part of the parent, or waits on it.
      Grain: one row per parent, child, relationship type and version.
    constraints:
      - type: primary_key
        columns: [parent_activity_sk, child_activity_sk, relationship_type_code_sk, valid_from_ts]
    columns:
      - {name: parent_activity_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('activity_activity__parent_activity_sk') }}"}
      - {name: child_activity_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('activity_activity__child_activity_sk') }}"}
      - {name: relationship_type_code_sk, data_type: integer, constraints: *required,
         description: "{{ doc('relationship_type_code_sk') }}"}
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
         description: "{{ doc('current_ind') }}"}

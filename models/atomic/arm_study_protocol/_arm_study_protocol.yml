anchors:
  - &required [{type: not_null}]

models:
  - name: arm_study_protocol
    description: >
      This arm belongs to this protocol.
      Grain: one row per arm, protocol, relationship type and version.
    constraints:
      - type: primary_key
        columns: [arm_sk, study_protocol_sk, relationship_type_code_sk, valid_from_ts]
    columns:
      - {name: arm_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('arm_sk') }}"}
      - {name: study_protocol_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_protocol_sk') }}"}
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
         description: "{{ doc('current_ind') }}"}

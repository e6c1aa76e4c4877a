anchors:
  - &required [{type: not_null}]

models:
  - name: party_role
    description: >
      An organisation or person in the role of legal sponsor of one study. This anchor holds its
      keys, and `study_legal_sponsor` its history.
      Grain: one row per sponsor that any row names.
    constraints:
      - type: primary_key
        columns: [party_role_sk]
    columns:
      - {name: party_role_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('party_role_sk') }}"}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: party_nm, data_type: text, constraints: *required,
         description: "{{ doc('study_legal_sponsor__party_nm') }}"}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
      - {name: load_info_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('anchor_load_info_sk') }}"}

  - name: study_legal_sponsor
    description: >
      What the sources said of each sponsor, and when.
      Grain: one row per sponsor and version, a longest period with the same values from the same
      source.
    constraints:
      - type: primary_key
        columns: [party_role_sk, valid_from_ts]
    columns:
      - {name: party_role_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('party_role_sk') }}"}
      - {name: primary_ind, data_type: integer,
         description: "{{ doc('study_legal_sponsor__primary_ind') }}"}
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

anchors:
  - &required [{type: not_null}]

models:
  - name: biologic_entity_study_subject_bridge
    description: >
      This person or animal is, or belongs to, this study subject. A new version of any end starts a
      new row, so a join on the Dks gives each end as it was at the time.
      Grain: one row per overlap of a version of `biologic_entity_study_subject` with one version of
      each end.
    constraints:
      - type: primary_key
        columns: [biologic_entity_dk, study_subject_dk, relationship_type_code_sk, valid_from_ts]
    columns:
      - {name: biologic_entity_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('biologic_entity_dk') }}"}
      - {name: study_subject_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_subject_dk') }}"}
      - {name: biologic_entity_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('biologic_entity_sk') }}"}
      - {name: study_subject_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_subject_sk') }}"}
      - {name: relationship_type_code_sk, data_type: integer, constraints: *required,
         description: "{{ doc('relationship_type_code_sk') }}"}
      - {name: relationship_type_cd, data_type: varchar(80), constraints: *required,
         description: "{{ doc('relationship_type_cd') }}"}
      - {name: relationship_type_code_descr, data_type: varchar(250), constraints: *required,
         description: "{{ doc('relationship_type_code_descr') }}"}
      - {name: current_ind, data_type: integer, constraints: *required,
         description: "{{ doc('current_ind') }}"}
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

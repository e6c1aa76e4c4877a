anchors:
  - &required [{type: not_null}]

models:
  - name: study_resource
    description: >
      This resource supports this study, under this protocol, at this site.
      Grain: one row per site, study, resource, protocol, relationship type and version.
    constraints:
      - type: primary_key
        columns: [study_site_sk, study_sk, trial_resource_sk, study_protocol_sk,
                  relationship_type_code_sk, valid_from_ts]
    columns:
      - {name: study_site_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_site_sk') }}"}
      - {name: study_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_sk') }}"}
      - {name: trial_resource_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('trial_resource_sk') }}"}
      - {name: study_protocol_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_protocol_sk') }}"}
      - {name: relationship_type_code_sk, data_type: integer, constraints: *required,
         description: "{{ doc('relationship_type_code_sk') }}"}
      - {name: primary_ind, data_type: integer,
         description: "{{ doc('study_resource__primary_ind') }}"}
      - {name: inactive_comment_txt, data_type: varchar(1024),
         description: "{{ doc('study_resource__inactive_comment_txt') }}"}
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

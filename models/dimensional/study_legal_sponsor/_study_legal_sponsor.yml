anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: study_legal_sponsor_dimension
    description: |
      An organisation or person in the role of legal sponsor of one study.
      Grain: one row per sponsor and version, and a placeholder for each period in which a link
      names one that no source describes.

      **Primary key:** `party_role_dk`

      **Foreign keys:**

      - `party_role_sk` to `party_role`
      {{ doc('foreign_keys__dimensional') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [party_role_dk]
    data_tests:
      - primary_key:
          name: study_legal_sponsor_dimension_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: study_legal_sponsor_dimension_history
          description: "{{ doc('test__history_rules') }}"
          arguments: {key: [party_role_sk]}
      - foreign_keys:
          name: study_legal_sponsor_dimension_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              party_role_sk: ref('party_role')
              awm_load_info_sk: ref('load_info')
              dwm_load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
    columns:
      - {name: party_role_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('party_role_dk') }}"}
      - {name: party_role_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('party_role_sk') }}"}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: party_nm, data_type: text, constraints: *required,
         description: "{{ doc('study_legal_sponsor__party_nm') }}"}
      - {name: primary_ind, data_type: integer,
         description: "{{ doc('study_legal_sponsor__primary_ind') }}"}
      - {name: inferred_ind, data_type: integer, constraints: *required,
         description: "{{ doc('inferred_ind') }}"}
      - {name: current_ind, data_type: integer, constraints: *required,
         description: "{{ doc('current_ind') }}
           Here the key is `party_role_sk`."}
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

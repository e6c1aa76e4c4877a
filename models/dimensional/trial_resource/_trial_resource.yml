anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: trial_resource_dimension
    description: |
      Something that supports studies: a grant, a collaborator, a material or a service.
      Grain: one row per resource and version, and a placeholder for each period in which a link
      names one that no source describes.

      **Primary key:** `trial_resource_dk`

      **Foreign keys:**

      - `trial_resource_sk` to `trial_resource`
      {{ doc('foreign_keys__dimensional') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [trial_resource_dk]
    data_tests:
      - primary_key:
          name: trial_resource_dimension_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: trial_resource_dimension_history
          description: "{{ doc('test__history_rules') }}"
          arguments: {key: [trial_resource_sk]}
      - foreign_keys:
          name: trial_resource_dimension_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              trial_resource_sk: ref('trial_resource')
              awm_load_info_sk: ref('load_info')
              dwm_load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
    columns:
      - {name: trial_resource_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('trial_resource_dk') }}"}
      - {name: trial_resource_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('trial_resource_sk') }}"}
      - {name: resource_id, data_type: text, constraints: *required,
         description: "{{ doc('trial_resource__resource_id') }}"}
      - {name: resource_nm, data_type: text,
         description: "{{ doc('trial_resource__resource_nm') }}"}
      - {name: type_cd, data_type: text, description: "{{ doc('trial_resource__type_cd') }}"}
      - {name: active_ind, data_type: integer,
         description: "{{ doc('trial_resource__active_ind') }}"}
      - {name: inferred_ind, data_type: integer, constraints: *required,
         description: "{{ doc('inferred_ind') }}"}
      - {name: current_ind, data_type: integer, constraints: *required,
         description: "{{ doc('current_ind') }}
           Here the key is `trial_resource_sk`."}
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

anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: trial_resource
    description: |
      Something that supports studies: a grant, a collaborator, a material or a service. This anchor
      holds its keys, and `trial_resource_detail` its history.
      Grain: one row per resource that any row names.

      **Primary key:** `trial_resource_sk`

      **Foreign keys:**

      {{ doc('foreign_keys__origin') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [trial_resource_sk]
    data_tests:
      - primary_key:
          name: trial_resource_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: trial_resource_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
    columns:
      - {name: trial_resource_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('trial_resource_sk') }}"}
      - {name: resource_id, data_type: text, constraints: *required,
         description: "{{ doc('trial_resource__resource_id') }}"}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
      - {name: load_info_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('anchor_load_info_sk') }}"}

  - name: trial_resource_detail
    description: |
      What the sources said of each resource, and when.
      Grain: one row per resource and version, a longest period with the same values from the same
      source.

      **Primary key:** `trial_resource_sk`, `valid_from_ts`

      **Foreign keys:**

      - `trial_resource_sk` to `trial_resource`
      {{ doc('foreign_keys__history') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [trial_resource_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: trial_resource_detail_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: trial_resource_detail_history
          description: "{{ doc('test__history_rules') }}"
      - foreign_keys:
          name: trial_resource_detail_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              trial_resource_sk: ref('trial_resource')
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
    columns:
      - {name: trial_resource_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('trial_resource_sk') }}"}
      - {name: resource_nm, data_type: text,
         description: "{{ doc('trial_resource__resource_nm') }}"}
      - {name: type_cd, data_type: text, description: "{{ doc('trial_resource__type_cd') }}"}
      - {name: active_ind, data_type: integer,
         description: "{{ doc('trial_resource__active_ind') }}"}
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
           Here the key is `trial_resource_sk`."}

anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: study_site
    description: |
      A place where one study is run. A hospital in two studies is two sites. This anchor holds its
      keys, and `study_site_detail` its history.
      Grain: one row per site that any row names.

      **Primary key:** `study_site_sk`

      **Foreign keys:**

      {{ doc('foreign_keys__origin') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_site_sk]
    data_tests:
      - primary_key:
          name: study_site_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: study_site_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
    columns:
      - {name: study_site_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_site_sk') }}"}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: site_id, data_type: text, constraints: *required,
         description: "{{ doc('study_site__site_id') }}"}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
      - {name: load_info_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('anchor_load_info_sk') }}"}

  - name: study_site_detail
    description: |
      What the sources said of each site, and when.
      Grain: one row per site and version, a longest period with the same values from the same
      source.

      **Primary key:** `study_site_sk`, `valid_from_ts`

      **Foreign keys:**

      - `study_site_sk` to `study_site`
      {{ doc('foreign_keys__history') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_site_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: study_site_detail_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: study_site_detail_history
          description: "{{ doc('test__history_rules') }}"
      - foreign_keys:
          name: study_site_detail_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              study_site_sk: ref('study_site')
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
    columns:
      - {name: study_site_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_site_sk') }}"}
      - {name: site_nm, data_type: text, description: "{{ doc('study_site__site_nm') }}"}
      - {name: city_nm, data_type: text, description: "{{ doc('study_site__city_nm') }}"}
      - {name: country_cd, data_type: text, description: "{{ doc('study_site__country_cd') }}"}
      - {name: status_cd, data_type: text, description: "{{ doc('study_site__status_cd') }}"}
      - {name: state_nm, data_type: text, description: "{{ doc('study_site__state_nm') }}"}
      - {name: postal_cd, data_type: text, description: "{{ doc('study_site__postal_cd') }}"}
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
           Here the key is `study_site_sk`."}

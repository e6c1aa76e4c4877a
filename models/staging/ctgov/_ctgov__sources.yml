sources:
  - name: ctgov
    schema: "{{ var('trialhouse_schema_prefix', env_var('TRIALHOUSE_SCHEMA_PREFIX', '')) }}landing"
    description: Records of the ClinicalTrials.gov API, version 2.
    config:
      enabled: "{{ ('ctgov' in var('trialhouse_sources', ['ctgov'])) | as_bool }}"
      loaded_at_query: >
        select coalesce(max(loaded_ts), now() at time zone 'UTC') from {{ this.schema }}.delivery
        where landing_table_nm = '{{ this.identifier }}'
      freshness:
        warn_after: {count: 35, period: day}
    tables:
      - name: study
        identifier: ctgov_study
        description: One row per record and delivery.
        columns:
          - {name: document, data_type: jsonb, description: "The record, less its contact details."}

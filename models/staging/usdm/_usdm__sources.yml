sources:
  - name: usdm
    schema: "{{ var('trialhouse_schema_prefix', env_var('TRIALHOUSE_SCHEMA_PREFIX', '')) }}landing"
    description: Digital protocols in CDISC USDM 3 and 4.
    config:
      enabled: "{{ ('usdm' in var('trialhouse_sources', ['usdm'])) | as_bool }}"
      loaded_at_query: >
        select coalesce(max(loaded_ts), now() at time zone 'UTC') from {{ this.schema }}.delivery
        where landing_table_nm = '{{ this.identifier }}'
      freshness:
        warn_after: {count: 365, period: day}
    tables:
      - name: study
        identifier: usdm_study
        description: One row per protocol and delivery.
        columns:
          - {name: document, data_type: jsonb, description: The whole USDM file.}

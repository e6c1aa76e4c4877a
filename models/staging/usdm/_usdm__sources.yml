sources:
  - name: usdm
    schema: landing
    description: Digital protocols in CDISC USDM 3 and 4.
    config:
      loaded_at_query: >
        select coalesce(max(loaded_ts), now() at time zone 'UTC') from landing.delivery
        where landing_table_nm = '{{ this.identifier }}'
      freshness:
        warn_after: {count: 365, period: day}
    tables:
      - name: study
        identifier: usdm_study
        description: One row per protocol and delivery.
        columns:
          - {name: document, data_type: jsonb, description: The whole USDM file.}

sources:
  - name: landing
    schema: "{{ var('trialhouse_schema_prefix', env_var('TRIALHOUSE_SCHEMA_PREFIX', '')) }}landing"
    description: The loader's record of what it landed.
    tables:
      - name: delivery
        description: One row per stream's part of a file. A withdrawn delivery is marked, and kept.
        config:
          loaded_at_field: loaded_ts
          freshness:
            warn_after: {count: 2, period: day}
      - name: note
        description: One row per oddity that only the loader could see.

  - name: ledger
    schema: "{{ var('trialhouse_schema_prefix', env_var('TRIALHOUSE_SCHEMA_PREFIX', '')) }}ledger"
    description: The warehouse's record of itself, which hooks keep.
    tables:
      - name: tenant
        description: One row per tenant that a delivery or a live table has named.
      - name: run
        description: One row per dbt run that could write.
      - name: live_problem
        description: One row per problem that an input or a live table had when it was last read.
      - name: input_look
        description: One row per input, and per view that stands in for a live table.

macros:
  - name: refuse_clone
    description: >
      Every model's first hook. It stops `dbt clone`, which would put a view in each table's place.

macros:
  - name: is_on_citus
    description: Whether the warehouse's tables are sharded on a Citus cluster.

  - name: materialized
    description: >
      The keyword for a CTE that is expensive and read twice: `materialized`, but `not materialized`
      on Citus.

  - name: fence
    description: >
      Ends a subquery that PostgreSQL should not merge into the query around it. It is empty on
      Citus.
    arguments:
      - {name: order, type: string, description: An ORDER BY clause for the subquery.}

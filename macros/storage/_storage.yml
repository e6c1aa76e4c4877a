macros:
  - name: before_node
    description: >
      The first hook of each seed and snapshot. It refuses `dbt clone`, joins the run and begins the
      node's transaction.

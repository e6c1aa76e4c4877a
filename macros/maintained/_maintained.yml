macros:
  - name: index_on_versions
    description: >
      Gives a history an index on `column` and the end of each version, by which a run finds a key's
      recent versions.

  - name: wait_for
    description: Has dbt build `relation` before this model, although the model does not read it.

  - name: if_incremental
    description: >
      A `call` block of SQL that the query has only when a part of its table is recomputed.

  - name: work_or
    description: >
      An input, for a FROM clause. When a part of the table is recomputed, a work table stands in
      for it: a scratch table that holds only the rows which that part needs.
    arguments:
      - {name: name, type: string, description: The work table.}
      - {name: relation, type: relation, description: The input.}

  - name: changed_keys
    description: >
      A query of the values of a column in the rows that an input wrote or deleted since this model
      last ran, as `scope_key`, `tenant_sk` and the earliest start `since_ts`.
    arguments:
      - {name: relation, type: relation, description: The input.}
      - {name: column, type: column, description: Its column.}
      - name: as_they_are
        type: bool
        description: >
          Whether to leave out NULLs, and give 0 for a missing tenant. Otherwise either has the
          whole table recomputed.

  - name: this_run
    description: The `load_info_sk` of the run that writes the row. It is 0 in the compiled SQL.

  - name: horizon
    description: >
      The number below which deliveries and withdrawals count in this run. In the compiled SQL, all
      do.

  - name: staged
    description: >
      Stands after a CTE, and adds another with the same rows. A run works them out first, once and
      on several cores.
    arguments:
      - {name: expensive, type: string, description: The CTE before it.}
      - name: name
        type: string
        description: The CTE to add, which the rest of the query reads.

  - name: before_refresh
    description: >
      Has `sql` run before each refresh of the model's table, also one that is made outside its dbt
      node, where a hook would not run.

  - name: after_refresh
    description: Has `sql` run after each refresh of the model's table.

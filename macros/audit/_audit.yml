macros:
  - name: as_findings
    description: >
      The last SELECT of every check. It gives the rows of the CTE `found` a finding's columns and
      key.
    arguments:
      - name: columns
        type: list[str]
        description: The finding's columns that `found` has. The rest are NULL.
      - name: scope
        type: optional[str]
        description: The column that the check is recomputed by.
      - name: keyed_by
        type: optional[list[str]]
        description: The expressions whose hash is the finding's key, if not `columns`.

  - name: delivery_scope
    description: >
      Has a run check only the deliveries that came, went, were replaced or came back. It fills the
      work tables `scope` and `deliveries`.

  - name: unproven_deliveries
    description: >
      Fills the work table `unproven`: the deliveries in scope, less those with the same rows as
      their stream's previous one, if that was checked and had no finding.

  - name: and_is_unproven
    description: >
      Adds to a WHERE clause that the row `alias` is from one of the `unproven_deliveries`. It adds
      nothing when the whole table is recomputed.

  - name: only_deliveries_in_scope
    description: >
      A WHERE clause that keeps the rows of the deliveries in `delivery_scope`. It is empty when the
      whole table is recomputed.

  - name: same_ids_now
    description: >
      For a check: a query of the ids that now stand for one `thing`, as `tenant_sk`, `id` and their
      group's `main_id`.

  - name: widen_scope_to_groups
    description: >
      Has a check recompute all the ids that stand for one thing, when any of them changed.
    arguments:
      - {name: thing, type: string, description: "`study` or `biologic_entity`."}
      - name: changed
        type: string
        description: A query of the changed keys, as `scope_key` and `tenant_sk`.
      - {name: key, type: string, description: SQL that makes such a key from the id `merged.id`.}

  - name: some_ids
    description: "An aggregate: the first ten distinct values of `id`, with ` / ` between them."

  - name: subject_number_scope
    description: >
      Has a run recompute the studies whose subjects or links changed. It reads only the subjects
      whose site and number repeat, and their links to people.

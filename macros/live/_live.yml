macros:
  - name: live_changes
    description: >
      The query of a snapshot: the rows of a live table that changed, and a row with `deleted_ind`
      for each lost key.
    arguments:
      - {name: name, type: string, description: The entity's entry in the catalogue.}
      - {name: live, type: relation, description: Its live table.}

  - name: snapshot_of
    description: >
      The snapshot of the entity `name`. A sandbox, a replay or a verification has none of its own,
      and gets the warehouse's.

  - name: stage_live
    description: >
      The query of a `stg_live__` model: a snapshot's rows as change rows of the source `live`,
      typed and keyed.
    arguments:
      - {name: name, type: string, description: The entity's entry in the catalogue.}
      - {name: snapshot, type: relation, description: What `snapshot_of` returned.}

  - name: snapshot_during_run
    description: >
      A hook by which a `stg_live__` model takes its own snapshot first under `dbt run`, which
      leaves snapshots out.

  - name: before_snapshot
    description: >
      A hook that locks a snapshot, sets its clock to UTC, and records what is wrong in the live
      table.
    arguments:
      - name: name
        type: optional[str]
        description: The entity, where the node that runs is not its snapshot.

  - name: after_snapshot
    description: A hook that tells a snapshot's staging model that there are rows to copy.
    arguments:
      - name: name
        type: optional[str]
        description: The entity, where the node that runs is not its snapshot.

  - name: wait_for_snapshots
    description: >
      Has dbt build a model after all snapshots, for one that reads what their hooks write to the
      ledger.

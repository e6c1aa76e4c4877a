macros:
  - name: live_changes
    description: >
      The query of a snapshot: the rows of the entity's live table and `current` inputs that changed,
      and a row with `deleted_ind` for each lost key.
    arguments:
      - {name: name, type: string, description: The entity's entry in the catalogue.}
      - {name: live, type: relation, description: "Its live table, if that source is in use."}

  - name: snapshot_of
    description: >
      The snapshot of the entity `name`. A sandbox, a replay or a verification has none of its own,
      and gets the warehouse's.

  - name: stage_live
    description: >
      The query of a `stg_live__` model: a snapshot's rows as change rows, typed and keyed.
    arguments:
      - {name: name, type: string, description: The entity's entry in the catalogue.}
      - {name: snapshot, type: relation, description: What `snapshot_of` returned.}

  - name: take_inputs
    description: >
      A hook by which the first snapshot of a run, or under `dbt run` the first `stg_live__` model,
      reads all inputs and live tables at one instant, and records what is new in them.

  - name: inputs
    description: The entries of the var `trialhouse_inputs`.

  - name: wait_for_inputs
    description: Has dbt build a node after the host's models that are inputs.

  - name: wait_for_snapshots
    description: >
      Has dbt build a model after the inputs and live tables were taken, for one that reads what
      that writes to the ledger or to landing.

  - name: and_previewed_tenants
    description: In a sandbox, adds the tenants that only its own inputs name.

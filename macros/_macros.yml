# The macros that a host project's models may call, as `trialhouse.name(...)`.
macros:
  - name: schemas
    description: The schemas' names for this target and prefix, as in `trialhouse.schemas().landing`.

  - name: entity
    description: An entry of the catalogue, with its `key` and its `columns`.
    arguments:
      - {name: name, type: string, description: "The name of its feed, such as `study_site`."}

  - name: key_columns
    description: Selects an entity's Sks, from the columns `tenant_sk` and the natural key.
    arguments:
      - {name: e, type: any, description: What `entity` returned.}

  - name: first_day_of
    description: The first day that a partial date can stand for, and NULL for other text.
    arguments:
      - {name: dtc, type: string, description: "SQL for a text such as `2024-03`."}

  - name: recompute_by
    description: Says by which column, within a tenant, a `maintained` model replaces its rows.
    arguments:
      - {name: column, type: column, description: A column of the model.}

  - name: changed_part
    description: An input's rows for the keys that a run recomputes. Its changes add to those keys.
    arguments:
      - {name: relation, type: relation, description: The `ref` of a `maintained` model.}
      - {name: column, type: column, description: Its column that holds the key.}
      - {name: only_open, type: bool, description: Whether the model reads open versions only.}

  - name: constant
    description: An input, with the promise that no change to it alters a row that the model has.
    arguments:
      - {name: relation, type: relation, description: A `ref` or a `source`.}

  - name: index_on
    description: Gives a `maintained` model's table an index.
    arguments:
      - {name: expression, type: string, description: "What to index, such as `study_id`."}
      - {name: where, type: string, description: "A condition, if only some rows are to be indexed."}

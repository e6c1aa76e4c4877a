macros:
  - name: entities
    description: Every entry of the catalogue in `dbt_project.yml`, as `entity` gives it.

  - name: things
    description: The catalogue's entities that are not links.

  - name: linked_things
    description: The things at the end of some link. Their dimensions have placeholders.

  - name: study_columns
    description: >
      The columns by which an entity names a study, other than as part of another thing's key.
    arguments:
      - {name: e, type: any, description: What `entity` returned.}

  - name: stream_of
    description: The `ref` of an entity's stream history, `int_<name>_stream`.
    arguments:
      - {name: e, type: any, description: What `entity` returned.}

  - name: seed
    description: The `ref` of a seed, or of the model that merges it with the host's by `trialhouse_seeds`.
    arguments:
      - {name: name, type: string, description: The name of one of trialhouse's seeds.}

  - name: merge_seeds
    description: >
      A query of a seed's rows and the host's. The host's win, and one that says `removed` takes
      ours out. The model is enabled only if `trialhouse_seeds` names the seed.
    arguments:
      - {name: name, type: string, description: The name of one of trialhouse's seeds.}

  - name: extra_columns_of
    description: The columns that `trialhouse_columns` adds to an entity, each followed by a comma.
    arguments:
      - {name: name, type: string, description: The entity.}
      - {name: alias, type: string, description: The relation that has them.}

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

macros:
  - name: rows_of_blocks
    description: A query that unpacks blocks of a landed dataset into one row per landed row.
    arguments:
      - {name: blocks, type: string, description: "The blocks, as a FROM clause would name them."}
      - {name: further, type: "optional[str]", description: More columns to select.}

  - name: subject_keys_of_block
    description: "A `further` column for `rows_of_blocks`: the Sk of each row's USUBJID."

  - name: topic_variables
    description: >
      The variables that say what a record is about, such as `--TESTCD`. Equal values are one row of
      `study_observation_dimension`.

  - name: outline_variables
    description: >
      All the variables that `study_observation` takes out of a record's cells: its topic, subject
      and dates.

  - name: places_of
    description: "For a query of layouts: the position of each variable among a record's cells."
    arguments:
      - {name: variables, type: "list[str]", description: "Generic names, such as `--DTC`."}
      - name: named
        type: bool
        description: Whether to name the columns, so that `cell` can use them.

  - name: cell
    description: >
      One variable's value in a record, or NULL. The query must have `layouts`, with the variable
      among its `places_of`.
    arguments:
      - {name: variable, type: string, description: "A generic name, such as `--DTC`."}
      - {name: text, type: string, description: SQL for the record's cells.}

  - name: cells_as_json
    description: A record's cells as a JSON object by variable, without the blank ones.
    arguments:
      - {name: text, type: string, description: SQL for the record's cells.}
      - {name: layouts, type: string, description: The alias of its layout.}

  - name: only_once
    description: >
      A column that keeps PostgreSQL from working out a subquery's other columns anew for each use.

  - name: key_places
    description: >
      For a query of layouts: the positions of the natural key's variables, as columns for
      `record_key`.

  - name: record_key
    description: >
      The hash of a record's stream and natural key. The query's `layouts` must have the
      `key_places`.

  - name: observations_with_cells
    description: >
      A FROM clause: `observations` with their `layouts`, and the `blinded` cells for a role that
      may read them.

  - name: readable_cells
    description: >
      In a query of `observations_with_cells`: a record's cells, with the blinded ones if the role
      may read them.

  - name: number_of
    description: Text as a number, or NULL if it is none.

  - name: rows_of_parts
    description: >
      A query with one row per row of some delivered files, with its `row_id` and its `row_num` in
      the file.
    arguments:
      - name: parts
        type: string
        description: Rows of `dataset_part`, as a FROM clause would name them.
      - {name: columns, type: "list[str]", description: Their columns to keep.}

  - name: topic_key
    description: >
      For `study_observation`: the key of a record's topic, which only events, interventions and
      findings have.

  - name: topic_seed
    description: >
      For a query of layouts: what `topic_key` starts its hash from. NULL for a dataset whose
      records have no topic.

  - name: day_of
    description: The first or last day that an ISO 8601 date can stand for.
    arguments:
      - {name: function, type: string, description: "`first_day` or `last_day`."}
      - name: dtc
        type: column
        description: The column that holds the date. It must not be an expression.

  - name: has_odd_value
    description: >
      A condition that holds if `check_dataset_value` should look at a record: it has a garbled
      character, lacks its subject, or has a bad date or number.

  - name: dataset_of
    description: The name of the dataset of the row `delivery`, as its layouts have it.

  - name: observation_scope
    description: >
      Has a run recompute `study_observation` only for the natural keys of the rows that deliveries
      touched.

  - name: blinded_cells_scope
    description: >
      Has a run recompute `study_observation_blinded` only for the records that changed, of which
      most have no row in it.

  - name: observed_subject_scope
    description: >
      Has a run recompute `observed_subject` only for the subjects whose periods a changed record
      may have moved.

  - name: topic_scope
    description: >
      Has a run recompute `study_observation_dimension` only for the topics that may have come,
      gone, or been hidden or shown.

  - name: studies_with_other_first_part
    description: >
      Has a run recompute a study's anchor only if its first dataset is no longer the delivery that
      its row names.

  - name: odd_value_scope
    description: >
      Has a run recompute `check_dataset_value` only for the studies that changed. Of the lists of
      rows, it reads only the newest of each stream with an odd value.

  - name: modelled_datasets
    description: >
      The dbt sources of the SDTM datasets that feed the model, such as DM. The list is empty while
      dbt parses.

  - name: record_versions
    description: >
      CTEs that give each period of a record its Sk: the hash of its natural key, or of its content
      while other records share that key. The last, `versions`, has the `columns`, the Sk,
      `shared_key_sk`, the period and `current_ind`.
    arguments:
      - name: records
        type: string
        description: A CTE with a row for each period in which a stream held a record.
      - {name: layouts, type: relation, description: The layouts of those records.}
      - {name: columns, type: "list[str]", description: The columns of `records` to keep.}

  - name: row_periods
    description: >
      CTEs that find when each landed row was held. The last, `dated`, has a row of `records` for
      each longest period in which its stream held it.

  - name: calendar_key
    description: >
      The key in `calendar_dimension` of a date that names one day. NULL for a partial date or an
      interval.
    arguments:
      - {name: dtc, type: string, description: SQL for the date as it was sent.}
      - {name: day, type: string, description: SQL for a day that it stands for.}

  - name: key_of_day
    description: >
      A date's key in `calendar_dimension`, such as 20240301. NULL outside the years 1900 to 2099.

  - name: holds_at
    description: "A join condition: a version held when a fact's version began."
    arguments:
      - {name: alias, type: string, description: The version's alias.}
      - {name: fact, type: string, description: The fact's alias.}

  - name: yes_or_no
    description: Text such as `Y` or `false` as 1 or 0, and NULL if it says neither.

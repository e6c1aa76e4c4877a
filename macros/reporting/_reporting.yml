macros:
  - name: argument
    description: >
      A parameter of a reporting model, which becomes a view and a function of the same name. The
      view has NULL here, and the function has its parameter.
    arguments:
      - {name: name, type: string, description: "The parameter, such as `as_of` or `cut_date`."}

  - name: helper_function
    description: A `call` block with the DDL of a function that a view needs before it can be made.

  - name: qualifiers_by_record
    description: >
      For one row of `datasets`, a query of its records that have supplemental qualifiers, with
      those as JSON.
    arguments:
      - name: tables
        type: dict[str, relation]
        description: The tables that it reads, by their part in the query.

  - name: as_of
    description: >
      The source time that was asked for. With none it is infinity, so the open rows count.

  - name: cut_date
    description: The last day of business time that counts. With none asked for, every day does.

  - name: valid_as_of
    description: A condition that holds for the versions of one source time.
    arguments:
      - {name: alias, type: string, description: The version's alias.}
      - {name: time, type: "optional[str]", description: "SQL for the time, if not `as_of`."}

  - name: start_is_implied
    description: >
      A condition that holds if the `effective_from_dt` of `version`, a row of `reporting.history`,
      only repeats a milestone's date.

  - name: with_keys
    description: >
      A query of the records in `sides`, with each one's natural key as the hash `group_sk` and as
      `key_txt`.

  - name: compared_json
    description: >
      What is compared of a record, as JSON: its cells less --SEQ, with its parent in place of
      IDVARVAL.
    arguments:
      - {name: cells, type: string, description: SQL for the record's cells.}
      - name: parent
        type: string
        description: SQL for the text that stands for the record that it points at, or NULL.
      - {name: layouts, type: string, description: The alias of its layout.}

  - name: records_that_may_differ
    description: >
      CTEs for one row of `datasets` and two source times. The last, `own_sides`, has a row for each
      of the times at which a record that may differ was held.
    arguments:
      - name: tables
        type: dict[str, relation]
        description: The tables that it reads, by their part in the query.

  - name: pair_milestones
    description: >
      CTEs that pair a subject's only ended milestone with the only new one that agrees with it on
      some columns, from most alike to least. In the last, `paired`, `pair_json` is the same for the
      two, and NULL for all other keys.
    arguments:
      - name: keys
        type: string
        description: A CTE of the changed keys, with their `old_json` and `new_json`.

  - name: pair_records
    description: >
      CTEs that say which old record became which new one. The last, `<name>_pairs`, has the
      records, of which the two of a pair have one `group_sk` and `pair_txt`.
    arguments:
      - {name: name, type: string, description: What the CTEs' names start with.}
      - {name: records, type: string, description: A query such as `with_keys` gives.}

  - name: define_pairing
    description: >
      Defines the functions that pair as many old records with new ones as there can be, so that the
      fewest cells differ.

  - name: delivered_datasets
    description: A query of each study's datasets, with its tenant.

  - name: readable_cell
    description: One variable's value among a record's `readable_cells`, or NULL.

  - name: known_part
    description: >
      What is known of an ISO 8601 date and time: its parts up to the first that is missing, or
      NULL. These texts sort by the first instant that they can stand for.
    arguments:
      - {name: dtc, type: string, description: SQL for the date as it was sent.}
      - name: side
        type: int
        description: Of an interval, 1 for the beginning and -1 for the end.

  - name: surely_before
    description: >
      A condition that holds if one `known_part` must lie before another, whatever their missing
      parts are.

  - name: is_fatal
    description: >
      A condition that holds if the event `fact`, a row of `study_observation_fact`, ended in death.

  - name: grade_of
    description: The toxicity grade of the event `fact` as a number, from `3` or `Grade 3`.

  - name: same_ids
    description: >
      For a reporting model: a query of the ids that stand for one `thing` at `as_of`, as
      `tenant_cd`, `id` and their group's `main_id`. An id that stands alone has no row.

  - name: is_study_known
    description: >
      A condition that holds if the study in the anchor's row `studies` is known by `as_of`: from
      the first version of anything that is its own.

  - name: same_stream
    description: "A join condition: two rows of `load_info` are deliveries of one stream."

  - name: span_end
    description: "The later of the two source times that are compared: `to_ts`, or else infinity."

  - name: study_spans
    description: >
      A query of each study's `start_ts`, the earlier of the two source times that are compared.
      With no start given, it is the time of the study's last transfer but one.
    arguments:
      - name: studies
        type: string
        description: Rows with `tenant_sk` and `study_id`, as a FROM clause would name them.
      - name: deliveries
        type: string
        description: The table `load_info`, or a CTE of its rows.
      - name: start
        type: optional[str]
        description: SQL for the start, if not the parameter `from_ts`.
      - {name: end, type: "optional[str]", description: "SQL for the end, if not `span_end`."}

  - name: study_in_brief
    description: >
      A query of one row: the name, status, phase and planned size that one id of a study has at
      `as_of`. Of several protocols, the one described last counts.

  - name: define_subject_arms
    description: >
      Defines the function `_subject_arms`, which gives the arms of every version of a study's
      subjects, and NULL for them to a blinded role.

  - name: columns_from
    description: Maps each of `names` to that column of `alias`.

  - name: thing_versions
    description: "For `reporting.history`: a query of a thing's versions."
    arguments:
      - {name: name, type: string, description: The thing's entry in the catalogue.}
      - {name: anchor, type: relation, description: The list of its keys.}
      - {name: detail, type: relation, description: Its history.}

  - name: shared_versions
    description: >
      For `reporting.history`: a query of the versions of a person or a resource. It belongs to no
      study, so each version comes once for every study that a link ties it to.
    arguments:
      - {name: name, type: string, description: The thing's entry in the catalogue.}
      - {name: dimension, type: relation, description: Its dimension.}
      - {name: bridge, type: relation, description: The link's bridge.}
      - name: owner
        type: relation
        description: The anchor at the link's other end, which has the study id.

  - name: link_versions
    description: >
      For `reporting.history`: a query of a link's versions, with natural keys and codes in place of
      their Sks.
    arguments:
      - {name: name, type: string, description: The link's entry in the catalogue.}
      - {name: link, type: relation, description: Its history.}
      - name: anchors
        type: dict[str, relation]
        description: Each thing that the link names, with its anchor.
      - {name: codes, type: relation, description: The table `code`.}

  - name: define_walk_schedule
    description: >
      Defines the function `_walk_schedule`, which walks one study's links between activities. Each
      of its rows is a link, with the links that led to it.

  - name: wait_in_words
    description: >
      A CONTINGENCY link in words, such as `14 days after the end of Dosing, if tolerated`.

  - name: safety_records
    description: >
      A query of all that a safety table counts, in one shape: each event, first dose and death at
      `as_of`.

  - name: define_pair_events
    description: >
      Makes the function `_pair_events`, which pairs a subject's adverse events at two times.
    arguments:
      - {name: told, type: "list[string]", description: The columns whose differences are reported.}

  - name: differences_in_words
    description: >
      How the row `new` differs from `old`, as in `severity MILD -> SEVERE; serious no -> yes`.
      `words` names each column.

macros:
  - name: anchor
    description: >
      The query of an anchor: every key of a thing that any stream names, with its Sk (rule 7 in
      `docs/history.md`). The catalogue says which streams can name it.
    arguments:
      - {name: name, type: string, description: The thing's entry in the catalogue.}
      - name: also_named_by
        type: list[relation]
        description: >
          Other tables that have its Sk and its key, for periods, and a `blinded_ind`. A key that
          only their hidden rows name is hidden too.

  - name: one_row_per_key
    description: >
      The end of an anchor's query: each key once. Two natural keys with one Sk stop the run (rule
      11 in `docs/history.md`).
    arguments:
      - {name: e, type: any, description: What `entity` returned.}
      - {name: named, type: string, description: The CTE of all rows that name a key.}
      - name: origin
        type: list[str]
        description: The columns to keep. A key gets their least values.

  - name: overlap
    description: >
      A join condition on the aliases that it is given: the period of the last overlaps that of each
      of the others. Two periods overlap if each starts before the other ends, and an open one never
      ends. A bridge joins on an Sk and this condition to find each Dk that held while its link did
      (rule 9 in `docs/history.md`).

  - name: recompute_as_bridge
    description: >
      Says which rows of a bridge a run recomputes, and adds nothing to its query. They are all rows
      with the same first end as a link that changed, or whose end or code did, from the time of
      that change.
    arguments:
      - name: name
        type: string
        description: The link's entry in the catalogue, which says what tables the bridge reads.

  - name: seeded_codes
    description: A query of the seeds' codes, as `domain_cd`, `cd` and `descr`.
    arguments:
      - name: only
        type: optional[str]
        description: One of the `code_lists`, to leave out the others.

  - name: is_unknown_code
    description: A condition that holds if the seed of the list `domain` lacks `code`.

  - name: part_with_unknown_codes
    description: "For a FROM clause: the rows of a stream history that may have an unknown code."
    arguments:
      - {name: streams, type: relation, description: The stream history.}
      - {name: column, type: column, description: Its column that holds the code.}
      - {name: domain, type: string, description: The list that the code should be in.}

  - name: restated_codes_scope
    description: >
      Has a run recompute a tenant's reported codes when one of two deliveries that speak of the
      same instant comes or goes.

  - name: unknown_codes
    description: >
      A query of the codes in a stream history that the seeds lack (rule 10 in `docs/history.md`).
    arguments:
      - {name: streams, type: relation, description: The stream history.}
      - {name: column, type: column, description: Its column that holds the code.}
      - {name: domain, type: string, description: The list that the code should be in.}

  - name: with_status
    description: >
      A query of each delivery that had landed by the run's `horizon`, with its `status_cd` then:
      `in force`, `replaced` or `withdrawn`. A full delivery is replaced by a later one for the same
      stream and as-of time, unless that one is withdrawn.

  - name: deliveries_in_force
    description: >
      A query of the deliveries that are neither withdrawn nor replaced, as `with_status` judges
      them.

  - name: dimension
    description: >
      The query of a dimension: a row for each version of a thing, and a placeholder for each
      longest period in which a link names it and no stream describes it (rule 8 in
      `docs/history.md`). Each row's Dk is a hash of its Sk and its `valid_from_ts`.
    arguments:
      - name: name
        type: string
        description: The thing's entry in the catalogue, which says what links can name it.
      - {name: anchor, type: relation, description: The list of its keys.}
      - {name: detail, type: relation, description: Its history.}
      - name: also_named_by
        type: list[relation]
        description: Other tables that name the thing by its Sk, for periods.
      - {name: derived, type: "dict[str, str]", description: "Further columns, each with its SQL."}
      - name: hides
        type: bool
        description: Whether the placeholders for hidden rows of `also_named_by` are hidden too.

  - name: named_by_open_links
    description: >
      A query of the Sks of a thing that a link names now, other than a link that `keeps_keys`. An
      Sk may come several times.
    arguments:
      - {name: e, type: any, description: What `entity` returned.}

  - name: load_info_scope
    description: >
      Has a run recompute `load_info` only for the new runs and deliveries, and the deliveries whose
      status those may have changed.

  - name: detail
    description: >
      The query of a thing's or a link's atomic history. It merges all streams that hold a key into
      one series of versions (rule 2 in `docs/history.md`).
    arguments:
      - {name: name, type: string, description: The entity's entry in the catalogue.}
      - {name: streams, type: relation, description: Its stream history.}

  - name: stated_from_dt
    description: >
      The `effective_from_dt` that a source stated for a version, and NULL where the column holds a
      stand-in (rule 6 in `docs/history.md`).
    arguments:
      - {name: name, type: string, description: The entity's entry in the catalogue.}
      - {name: alias, type: string, description: The version's alias.}
      - {name: exceptions, type: relation, description: The table `stated_start`.}

  - name: key_number
    description: All the keys of a thing or a link in one number, as `stated_start.key_num` has it.
    arguments:
      - {name: e, type: any, description: What `entity` returned.}
      - {name: alias, type: string, description: The alias of a row with those keys.}

  - name: stream_history
    description: >
      The query of a stream history: what each stream held for each key, and when (rules 1, 3 and 4
      in `docs/history.md`). A stream is the successive copies of one dataset.
    arguments:
      - {name: name, type: string, description: The entity's entry in the catalogue.}
      - {name: live, type: relation, description: "The staging model of its snapshot, if any."}
      - name: delivered
        type: list[relation]
        description: Its staging models of delivered files, one for each source.

macros:
  - name: json_text
    description: The first string or number at a path in some JSON, as trimmed text. Blank is NULL.
    arguments:
      - {name: value, type: string, description: SQL for the JSON.}
      - name: path
        type: string
        description: A JSON path without its `$.`, such as `type.code`.

  - name: json_objects
    description: "For a FROM clause: the objects at a path in some JSON, in order."
    arguments:
      - {name: value, type: string, description: SQL for the JSON.}
      - {name: path, type: string, description: A JSON path without its `$.`.}
      - name: alias
        type: string
        description: The rows' alias. They have the columns `body` and `seq`.

  - name: json_texts
    description: >
      For a FROM clause: the strings and numbers at a path in some JSON, as trimmed text, without
      the blank ones.
    arguments:
      - {name: value, type: string, description: SQL for the JSON.}
      - {name: path, type: string, description: A JSON path without its `$.`.}
      - name: alias
        type: string
        description: The rows' alias. They have the columns `txt` and `seq`.

  - name: json_misfits
    description: >
      A query of the values that `json_objects` and `json_text` pass over for their type, as a
      finding's `kind_cd`, `column_nm` and `value_txt`.
    arguments:
      - {name: value, type: string, description: SQL for the JSON.}
      - {name: objects, type: "list[str]", description: The paths at which objects are expected.}
      - name: texts
        type: list[str]
        description: The paths at which strings or numbers are expected.

  - name: delivered_documents
    description: A query of each delivery's JSON document, from the landing table `landed`.

  - name: landed
    description: >
      A landing table, for a FROM clause, under the alias `landed`. A column that was sent before
      the project declared it is read from `other`, so it has its whole history.
    arguments:
      - {name: relation, type: relation, description: The table's `source`.}
      - name: columns
        type: optional[dict[str, str]]
        description: Each column with its type, if not those that the source declares.
      - name: respelled
        type: bool
        description: Whether to find a column in `other` under another spelling of its name too.

  - name: in_capitals
    description: Text in upper case, the same in every locale.

  - name: in_small_letters
    description: Text in lower case, the same in every locale.

  - name: bytewise
    description: Text for an ORDER BY that gives the same order in every locale.

  - name: case_folded
    description: >
      Text in one case, with single spaces and in Unicode's form NFKC, so that two spellings of a
      name are equal.
    arguments:
      - {name: value, type: string, description: SQL for the text.}
      - {name: to, type: string, description: "`lower`, or `upper` for a code."}

  - name: fitted
    description: >
      A key that fits in an index. One of over 1,000 bytes gives way to its start and its hash.

  - name: numbered
    description: "A name made unique among the rows of one document: `Dose`, `Dose #2`."
    arguments:
      - {name: name, type: string, description: SQL for the name.}
      - name: order_by
        type: string
        description: SQL for the order in which equal names are numbered.

  - name: words_for_no_id
    description: >
      A regular expression for the words that senders write in place of an id, such as `N/A` and
      `TBD`.

  - name: as_same_studies
    description: The last SELECT of a source's `SAME_AS` links between studies.
    arguments:
      - name: numbers
        type: string
        description: A CTE with a row for each `study_id` and `related_study_id` of a delivery.

  - name: no_arm_reason
    description: >
      Where an arm's code or name is one of SDTM 3.2's that stand for no arm, such as `SCRNFAIL`,
      the reason as later versions give it in ARMNRS. NULL for a real arm.

  - name: person_id
    description: >
      The id of the person that a variable of an SDTM row names. The rule is in
      `macros/keys/key_functions.sql`.

  - name: stage_feed
    description: >
      The query of a `stg_feed__` model: an entity's feed, typed, with each row's `problems`.
      `changed_ts` is NULL in a full delivery.
    arguments:
      - {name: name, type: string, description: The entity's entry in the catalogue.}
      - {name: feed, type: relation, description: The `source` of its landing table.}

  - name: problems
    description: >
      What is wrong with a row's values, as an array of JSON triples: the kind of finding, the
      column and the value.
    arguments:
      - name: kinds
        type: dict[str, str]
        description: Each column with its kind, such as `dtc` or `integer`.
      - name: period
        type: optional[list[str]]
        description: SQL for the row's first and last day, if it has them.

  - name: usdm_sponsor_ids
    description: >
      For a FROM clause: the ids of the organisations in the sponsor's role. USDM 3 has no roles,
      and gives none.
    arguments:
      - {name: version, type: string, description: SQL for a study version's JSON.}
      - name: alias
        type: string
        description: The rows' alias. They have the columns `txt` and `seq`.
      - name: co_sponsors
        type: bool
        description: Whether co-sponsors and local sponsors count too.

  - name: usdm_identifiers
    description: >
      A query of a USDM version's study identifiers, each with the organisation that issued it.
      `sponsor_rank` orders the sponsor's: by role, then by type. It is NULL for the others.

  - name: usdm_text
    description: >
      The text of a USDM object as a person would read it, with its tags filled in. A tag that leads
      nowhere stays as it was sent.
    arguments:
      - {name: object, type: string, description: SQL for the object's JSON.}
      - name: version
        type: string
        description: SQL for the JSON of the study version that the tags point into.

  - name: usdm_amount
    description: A USDM Quantity or Range as text, such as `24 Week` or `24 to 26 Week`.

  - name: usdm_name
    description: "What a USDM object is known by between exports: its name, or else its label."

  - name: usdm_label
    description: "What people call a USDM object: its label, or else its name."

  - name: usdm_description
    description: A USDM object's description, or NULL.

  - name: usdm_index
    description: >
      A JSON object in which to look up many USDM objects by an attribute. Of several with one
      value, it has the first.
    arguments:
      - {name: owner, type: string, description: SQL for the JSON that holds the objects.}
      - {name: path, type: string, description: Their path in it.}
      - name: attribute
        type: string
        description: The attribute. Its value, as JSON text, is the key.

  - name: usdm_title
    description: A USDM version's title of one kind.
    arguments:
      - {name: version, type: string, description: SQL for a study version's JSON.}
      - name: kind
        type: string
        description: A word in the kind's name, such as `brief` or `official`.

  - name: usdm_enrolment
    description: >
      The planned enrolment of a USDM population or cohort, as text: a quantity, or one end of a
      range.
    arguments:
      - {name: population, type: string, description: SQL for its JSON.}
      - {name: end, type: string, description: "`minValue` or `maxValue`."}

  - name: usdm_minutes
    description: >
      An ISO 8601 duration's length in whole minutes, or NULL if it is none or too long for an
      integer. A month counts as 30 days, and a year as 365.

  - name: usdm_items
    description: >
      For a FROM clause: the timelines, instances, decisions and activities of the row `design` of
      `stg_usdm__design`.

  - name: usdm_conditions
    description: "For a FROM clause: the conditions of the row `design` of `stg_usdm__design`."

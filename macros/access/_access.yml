macros:
  - name: safe_names
    description: >
      A query of the seed `safe_when_blinded`, in capitals. It lists what blinded roles may read.

  - name: may_unblind
    description: >
      A condition that holds if a finding on a dataset may quote what blinded roles must not read.
    arguments:
      - {name: finding, type: string, description: The finding's alias.}
      - name: safe
        type: string
        description: >
          The alias of a row whose array `entries` holds the rows of `safe_when_blinded`, as
          `DATASET AE`.

  - name: blinded_rows
    description: >
      For a FROM clause in a reporting view: some rows of a table, with columns that may be blinded.
      A blinded role gets no row.
    arguments:
      - {name: table, type: relation, description: The table.}
      - name: key
        type: dict[str, str]
        description: Each column to look up by, with SQL for its value.
      - {name: columns, type: "list[str]", description: The columns to give.}
      - name: valid_at
        type: optional[str]
        description: SQL for a source time, to get only the versions of that time.

  - name: file_of
    description: "For a reporting view: the name of a delivery's file, and NULL for a blinded role."

# Column types are stated because the tables are created before dbt first reads the files.
seeds:
  - name: relationship_type
    description: What a link says, read from its first end to its second. One row per code.
    config: &code_list
      column_types: {cd: text, descr: text}
  - name: join_type
    description: How a parallel branch rejoins, after HL7's ActRelationshipJoin. One row per code.
    config: *code_list
  - name: checkpoint
    description: When a precondition is tested, after HL7's ActRelationshipCheckpoint. One row per code.
    config: *code_list
  - name: source
    description: The kinds of input. Where they disagree, the lowest precedence wins. One row per source.
    config:
      column_types: {cd: text, descr: text, precedence: integer}
  - name: finding_kind
    description: What can be odd in the input, and what to do about it. One row per kind.
    config:
      column_types: {cd: text, descr: text, remedy_txt: text}
  - name: dataset_key
    description: >
      The variables that tell one record of a dataset from another, with spaces between them. One
      row per class or dataset; a dataset's row beats its class's. `--` is the domain's prefix.
    config:
      column_types: {applies_to_nm: text, variable_nms: text}
    columns:
      - name: applies_to_nm
        description: A dataset, or FINDINGS, EVENTS, INTERVENTIONS, QUALIFIERS or OTHER.
      - name: variable_nms
        description: Up to 16 variables. One that a dataset lacks counts as blank.
  - name: safe_when_blinded
    description: >
      What a blinded role may read of the datasets: these variables of these datasets, and nothing
      else. One row per dataset or variable. `--` is the domain's prefix.
    config:
      column_types: {kind_cd: text, name_txt: text}
  - name: status_term
    description: >
      What the words of a milestone mean for a subject's status. One row per variable and term.
      Case and punctuation do not count, and `*` stands for any text. A term with no `*` beats the
      others, and then a longer one a shorter.
    config:
      column_types: {variable_cd: text, term_txt: text, meaning_cd: text}
    columns:
      - name: variable_cd
        description: TERM (DSDECOD), CATEGORY (DSCAT), SUBCATEGORY (DSSCAT) or EPOCH.
      - name: term_txt
        description: The words.
      - name: meaning_cd
        description: One of those that docs/reporting.md lists for the variable. Any other is passed over.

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

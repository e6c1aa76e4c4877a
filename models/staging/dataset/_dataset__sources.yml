# macros/datasets/tables.sql makes these tables, and docs/datasets.md explains them.
sources:
  - name: dataset
    schema: "{{ var('trialhouse_schema_prefix', env_var('TRIALHOUSE_SCHEMA_PREFIX', '')) }}landing"
    description: >
      Every SDTM and SEND dataset, whole. A row that is sent again is not stored again: each
      delivery only lists the numbers of the rows that it holds.
    config:
      enabled: "{{ (var('trialhouse_sources', ['sdtm']) | select('in', ['sdtm', 'table']) | list != []) | as_bool }}"
    tables:
      - name: block
        identifier: dataset_block
        description: >
          Each distinct row that any delivery of a stream held, up to 128 in one block. The arrays
          have one element for each row. The view `landing.dataset_row` spells them out.
        columns:
          - {name: stream_sk, description: "One tenant's dataset of one study."}
          - {name: layout_sk, description: What the cells are.}
          - {name: tenant_sk, description: The tenant.}
          - {name: block_num, description: "Each of its `row_ids`, divided by 128. Several blocks can have one."}
          - {name: study_id, description: The study that the rows are filed under.}
          - {name: row_ids, description: The row's number within the stream. None is used twice.}
          - {name: row_hashes, description: A hash of the row's filled cells and their names.}
          - {name: subject_ids, description: "`USUBJID`, by which an erasure finds the row."}
          - {name: related_subject_ids, description: "`RSUBJID`, likewise."}
          - {name: cell_txts, description: "The cells as text, with the layout's separator between them."}
      - name: layout
        identifier: dataset_layout
        description: One row per tenant, dataset and list of variables that rows were sent with.
        columns:
          - {name: layout_sk, description: A hash of the rest.}
          - {name: load_info_sk, description: The first delivery that had it.}
          - {name: tenant_sk, description: The tenant.}
          - {name: dataset_nm, description: "The dataset, in capitals."}
          - {name: separator_txt, description: A character that none of the cells holds.}
          - {name: variable_nms, description: "The variables in the order of the cells, in capitals."}
      - name: part
        identifier: dataset_part
        description: >
          One row per file of a delivery, with the rows that it holds. A row that an earlier file of
          the delivery holds too is left to that one.
        columns:
          - {name: load_info_sk, description: The delivery.}
          - {name: tenant_sk, description: The tenant.}
          - {name: part_num, description: "The file's place in the delivery, from 1."}
          - {name: row_offset_qty, description: "What is added to the file's row numbers to count through the whole delivery."}
          - {name: file_nm, description: The file.}
          - {name: file_sha256, description: The file's hash.}
          - {name: variable_nms, description: The file's variables in the order in which they were sent.}
          - {name: row_ids, description: The rows that it holds.}
          - {name: run_row_ids, description: "For each run of rows that follow each other both in the file and in the stream, the first one's `row_id`."}
          - {name: run_row_nums, description: That row's number in the file.}
          - {name: run_row_qtys, description: The length of the run.}
          - {name: end_row_id, description: "One more than the highest of `row_ids`, which spares reading them. 1 if it has no rows."}
      - name: declaration
        identifier: declared_table
        description: One row per tenant and table that was loaded with a key of its own.
        columns:
          - {name: tenant_sk, description: The tenant.}
          - {name: dataset_nm, description: "The table's name in capitals, as its layouts have it."}
          - {name: key_nms, description: "The columns of its key, likewise."}
          - {name: table_nm, description: "Its name in lower case, as its deliveries have it."}
          - {name: key_column_nms, description: "The columns of its key, likewise."}
          - {name: subject_column_nm, description: "The column that holds a `USUBJID`, if any."}
          - {name: study_column_nm, description: "The column that names the study, if one was declared."}
          - {name: file_nm, description: "A file that `--dataset` gave. Later ones are known by its name."}

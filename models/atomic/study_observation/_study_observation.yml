anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: study_observation
    config: &in_use
      enabled: "{{ (var('trialhouse_sources', ['sdtm']) | select('in', ['sdtm', 'table']) | list != []) | as_bool }}"
    description: |
      Every record of every SDTM and SEND dataset, with its history. To read its cells by name, use
      `reporting.dataset_row`.
      Grain: one row per record and version.

      **Primary key:** `study_observation_sk`, `valid_from_ts`

      **Foreign keys:**

      - `study_subject_sk` to `study_subject`
      - `layout_sk` to `dataset_layout`
      {{ doc('foreign_keys__history') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_observation_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: study_observation_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: study_observation_history
          description: "{{ doc('test__history_rules') }}"
      - foreign_keys:
          name: study_observation_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              study_subject_sk: ref('study_subject')
              layout_sk: ref('dataset_layout')
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
    columns:
      - {name: study_observation_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_observation_sk') }}"}
      - {name: study_subject_sk, data_type: bigint,
         description: "The record's subject or pool: a key of `study_subject`. NULL if it has
           none."}
      - {name: topic_sk, data_type: bigint,
         description: "What was observed: a hash of its domain, category, test or term and body
           system. NULL but for an event, intervention or finding."}
      - {name: shared_key_sk, data_type: bigint,
         description: "The hash of the natural key while other records have the same one, and else
           NULL."}
      - {name: stream_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('stream_sk') }}"}
      - {name: layout_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('layout_sk') }}"}
      - {name: valid_from_ts, data_type: timestamp, constraints: *required,
         description: "{{ doc('valid_from_ts') }}"}
      - {name: valid_to_ts, data_type: timestamp, description: "{{ doc('valid_to_ts') }}"}
      - {name: load_info_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('load_info_sk') }}"}
      - {name: effective_from_dt, data_type: date, constraints: *required,
         description: "Business time: the first day that `--STDTC`, or else `--DTC`, can stand for.
           Where there is none, the day on which the version became valid, or `effective_to_dt` if
           that is earlier."}
      - {name: effective_to_dt, data_type: date,
         description: "Business time: the last day that `--ENDTC` can stand for."}
      - {name: source_code_sk, data_type: integer, constraints: *required,
         description: "{{ doc('source_code_sk') }}"}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
      - {name: current_ind, data_type: integer, constraints: *required,
         description: "{{ doc('current_ind') }}
           Here the key is `study_observation_sk`."}
      - {name: row_id, data_type: integer, constraints: *required,
         description: "{{ doc('row_id') }}"}
      - {name: blinded_ind, data_type: integer, constraints: *required,
         description: "{{ doc('blinded_ind') }}"}
      - {name: odd_ind, data_type: integer, constraints: *required,
         description: "1 if a date or number cannot be read, a byte was replaced, or the subject is
           missing. A finding says which."}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: dataset_nm, data_type: text, constraints: *required,
         description: "{{ doc('dataset_nm') }}"}
      - {name: subject_id, data_type: text, description: "{{ doc('record_subject_id') }}"}
      - {name: related_subject_id, data_type: text,
         description: "`RSUBJID`, by which an erasure finds the record."}
      - {name: cell_txt, data_type: text,
         description: "The cells, with the layout's separator between them. Those that a blinded
           role may not read are blank here, and are in `study_observation_blinded`."}

  - name: study_observation_blinded
    config: *in_use
    description: |
      All cells of each record of which a blinded role may read only some, such as a row of DM with
      its arm.
      Grain: one row per record and version.

      **Primary key:** `study_observation_sk`, `valid_from_ts`

      **Foreign keys:**

      - `tenant_sk` to `tenant`
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_observation_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: study_observation_blinded_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: study_observation_blinded_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              tenant_sk: ref('tenant')
    columns:
      - {name: study_observation_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_observation_sk') }}"}
      - {name: valid_from_ts, data_type: timestamp, constraints: *required,
         description: "{{ doc('valid_from_ts') }}"}
      - {name: stream_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('stream_sk') }}"}
      - {name: row_id, data_type: integer, constraints: *required,
         description: "{{ doc('row_id') }}"}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
      - {name: blinded_ind, data_type: integer, constraints: *required,
         description: "Always 1, which keeps the row from blinded roles."}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: subject_id, data_type: text,
         description: "`USUBJID`, by which an erasure finds the row."}
      - {name: related_subject_id, data_type: text,
         description: "`RSUBJID`, by which an erasure finds the record."}
      - {name: cell_txt, data_type: text,
         description: "All of the cells, as in `study_observation`."}

  - name: dataset_layout
    config: *in_use
    description: |
      Says what the cells of a record are.
      Grain: one row per tenant, dataset and list of variables.

      **Primary key:** `layout_sk`

      **Foreign keys:**

      - `tenant_sk` to `tenant`
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [layout_sk]
    data_tests:
      - primary_key:
          name: dataset_layout_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: dataset_layout_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              tenant_sk: ref('tenant')
    columns:
      - {name: layout_sk, data_type: bigint, constraints: *required,
         description: "A hash of the tenant, the dataset, the variables and the separator."}
      - {name: dataset_nm, data_type: text, constraints: *required,
         description: "{{ doc('dataset_nm') }}"}
      - {name: class_cd, data_type: text, constraints: *required,
         description: "`EVENTS`, `INTERVENTIONS`, `FINDINGS`, `QUALIFIERS` or `OTHER`, by its
           variables."}
      - {name: variable_nms, data_type: "text[]", constraints: *required,
         description: "The variables in the order of the cells."}
      - {name: generic_nms, data_type: "text[]", constraints: *required,
         description: "The same with `--` for the domain's prefix, as in `--TERM`."}
      - {name: key_nums, data_type: "integer[]", constraints: *required,
         description: "The place of each variable of the natural key. NULL for one that is
           missing."}
      - {name: blinded_nums, data_type: "integer[]", constraints: *required,
         description: "The places of the cells that are only in `study_observation_blinded`."}
      - {name: separator_txt, data_type: text, constraints: *required,
         description: "The character between the cells, which none of them holds."}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
      - {name: hidden_ind, data_type: integer, constraints: *required,
         description: "1 if a blinded role sees none of its records."}
      - {name: subject_column_nm, data_type: text,
         description: "For a table with a declared key, the column that holds a `USUBJID`."}

  - name: dataset_part
    config: *in_use
    description: |
      Says which file and row each record came from, and the order of the variables there.
      Grain: one row per file of a delivery that is in force.

      **Primary key:** `load_info_sk`, `part_num`

      **Foreign keys:**

      {{ doc('foreign_keys__origin') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [load_info_sk, part_num]
    data_tests:
      - primary_key:
          name: dataset_part_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: dataset_part_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
    columns:
      - {name: load_info_sk, data_type: bigint, constraints: *required,
         description: "The delivery: a key of `load_info`."}
      - {name: part_num, data_type: integer, constraints: *required,
         description: "The file's place in the delivery, from 1."}
      - {name: stream_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('stream_sk') }}"}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: dataset_nm, data_type: text, constraints: *required,
         description: "{{ doc('dataset_nm') }}"}
      - {name: as_of_ts, data_type: timestamp, constraints: *required,
         description: "The delivery's as-of time, in UTC."}
      - {name: file_nm, data_type: text, constraints: *required, description: "The file's name."}
      - {name: file_sha256, data_type: text, constraints: *required,
         description: "The file's hash."}
      - {name: variable_nms, data_type: "text[]", constraints: *required,
         description: "The file's variables, in the order in which they were sent."}
      - {name: row_offset_qty, data_type: bigint, constraints: *required,
         description: "What `audit.finding` adds to the file's row numbers, to count through the
           whole delivery."}
      - {name: run_row_ids, data_type: "integer[]", constraints: *required,
         description: "For each run of rows that follow each other both in the file and in the
           stream, the first one's `row_id`."}
      - {name: run_row_nums, data_type: "integer[]", constraints: *required,
         description: "That row's number in the file."}
      - {name: run_row_qtys, data_type: "integer[]", constraints: *required,
         description: "The length of the run."}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
      - {name: local_id_ind, data_type: integer, constraints: *required,
         description: "1 if it was loaded with `--local-ids`."}
      - {name: empty_ind, data_type: integer, constraints: *required,
         description: "1 if it lists no row. This is much quicker to read than the runs."}
      - {name: safe_row_qty, data_type: bigint,
         description: "The rows of the whole delivery, if blinded roles may read its dataset."}
      - {name: blinded_ind, data_type: integer,
         description: "1 if another file of the delivery has the same variables and stands for this
           one before blinded roles."}

  - name: observed_subject
    config: *in_use
    description: |
      When a subject has records in any dataset but DM and POOLDEF. The subject and its study then
      have a row in their dimensions, even if no source describes them.
      Grain: one row per subject and longest period with a record, for hidden datasets and for the
      others.

      **Primary key:** `study_subject_sk`, `valid_from_ts`, `blinded_ind`

      **Foreign keys:**

      - `study_subject_sk` to `study_subject`
      - `study_sk` to `study`
      {{ doc('foreign_keys__origin') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_subject_sk, valid_from_ts, blinded_ind]
    data_tests:
      - primary_key:
          name: observed_subject_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: observed_subject_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              study_subject_sk: ref('study_subject')
              study_sk: ref('study')
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
    columns:
      - {name: study_subject_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_subject_sk') }}"}
      - {name: study_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_sk') }}"}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: subject_id, data_type: text, constraints: *required,
         description: "{{ doc('record_subject_id') }}"}
      - {name: valid_from_ts, data_type: timestamp, constraints: *required,
         description: "{{ doc('valid_from_ts') }}"}
      - {name: valid_to_ts, data_type: timestamp, description: "{{ doc('valid_to_ts') }}"}
      - {name: load_info_sk, data_type: bigint, constraints: *required,
         description: "A delivery that began the period: a key of `load_info`."}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
      - {name: blinded_ind, data_type: integer, constraints: *required,
         description: "{{ doc('blinded_ind') }}"}

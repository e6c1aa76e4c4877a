models:
  - name: dataset_row
    config: &in_use
      enabled: "{{ (var('trialhouse_sources', ['sdtm']) | select('in', ['sdtm', 'table']) | list != []) | as_bool }}"
    description: >
      Each dataset as the source holds it, cell for cell. Also a function of `as_of`, which gives it
      as it stood then. A blinded role gets only the datasets and variables that are listed as safe.
      Grain: one row per row of a dataset.
    columns:
      - &tenant {name: tenant_cd, description: "The tenant's name."}
      - &study {name: study_id, description: "{{ doc('study_id') }}"}
      - &dataset {name: dataset_nm, description: "{{ doc('dataset_nm') }}"}
      - &subject {name: subject_id, description: "{{ doc('record_subject_id') }}"}
      - &values {name: value_json,
         description: "Each variable, in capitals, with its text as it landed. Blanks are left
           out."}
      - &file {name: file_nm, description: "The file that held it in the delivery in force."}
      - &row {name: row_num, description: "Its row in that file."}
      - &part {name: part_num, description: "That file's place in the delivery."}
      - &delivery {name: delivery_num, description: "That delivery: a key of `load_info`."}
      - &since {name: valid_from_ts, description: "Since when the source has held this version."}
      - &record_sk {name: study_observation_sk,
         description: "{{ doc('study_observation_sk') }}"}
      - &subject_sk {name: study_subject_sk, description: "{{ doc('study_subject_sk') }}"}
      - &tenant_sk {name: tenant_sk, description: "{{ doc('tenant_sk') }}"}

  - name: qualified_row
    config: *in_use
    description: >
      `dataset_row`, with each record's supplemental qualifiers beside it. Also a function of `as_of`.
      Grain: one row per row of a dataset.
    columns:
      - *tenant
      - *study
      - *dataset
      - *subject
      - *values
      - *file
      - *row
      - *part
      - *delivery
      - *since
      - *record_sk
      - *subject_sk
      - *tenant_sk
      - {name: qualifier_json,
         description: "Each `QNAM` that points at the record, with its `QVAL`, or with a list if it
           has several. Blanks are left out."}

  - name: dataset_change
    config: *in_use
    description: >
      What differs in each study's datasets since its last transfer but one. Also a function of
      `from_ts` and `to_ts`, for any two source times. Renumbering is no change.
      Grain: one row per record that came or went, and one per cell that differs.
    columns:
      - *tenant
      - *study
      - *dataset
      - *subject
      - {name: key_txt,
         description: "The filled parts of the record's natural key, joined by ` / ` and cut to 500
           characters. For a record that points at a `--SEQ`, its parent's key follows in brackets."}
      - {name: change_cd, description: "`ADDED`, `REMOVED` or `CHANGED`, said of the record."}
      - {name: column_nm, description: "The variable. NULL for a record that came or went."}
      - {name: old_value_txt, description: "The cell at the earlier time."}
      - {name: new_value_txt, description: "The cell at the later time."}
      - {name: record_json, description: "The cells of a record that came or went."}
      - {name: old_seq_txt, description: "The record's `--SEQ` at the earlier time."}
      - {name: new_seq_txt, description: "The record's `--SEQ` at the later time."}
      - {name: study_observation_sk,
         description: "The record's key in `dataset_row` at the later time, or at the earlier if it
           was removed."}
      - *tenant_sk

models:
  - name: dataset_row
    description: >
      Each dataset as the source holds it, cell for cell. Also a function of `as_of`, which gives it
      as it stood then. A blinded role gets only the datasets and variables that are listed as safe.
      Grain: one row per row of a dataset.
    columns:
      - {name: tenant_cd, description: "The tenant's name."}
      - {name: study_id, description: "{{ doc('study_id') }}"}
      - {name: dataset_nm, description: "{{ doc('dataset_nm') }}"}
      - {name: subject_id, description: "{{ doc('record_subject_id') }}"}
      - {name: value_json,
         description: "Each variable, in capitals, with its text as it landed. Blanks are left
           out."}
      - {name: file_nm, description: "The file that held it in the delivery in force."}
      - {name: row_num, description: "Its row in that file."}
      - {name: part_num, description: "That file's place in the delivery."}
      - {name: delivery_num, description: "That delivery: a key of `load_info`."}
      - {name: valid_from_ts, description: "Since when the source has held this version."}
      - {name: study_observation_sk, description: "{{ doc('study_observation_sk') }}"}
      - {name: study_subject_sk, description: "{{ doc('study_subject_sk') }}"}
      - {name: tenant_sk, description: "{{ doc('tenant_sk') }}"}

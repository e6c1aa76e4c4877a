anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: study_subject_milestone
    description: |
      An event in a subject's participation, such as consent, randomisation or discontinuation. This
      anchor holds its keys, and `study_subject_milestone_detail` its history.
      Grain: one row per milestone that any row names.

      **Primary key:** `study_subject_milestone_sk`

      **Foreign keys:**

      {{ doc('foreign_keys__origin') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_subject_milestone_sk]
    data_tests:
      - primary_key:
          name: study_subject_milestone_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: study_subject_milestone_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
    columns:
      - {name: study_subject_milestone_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_subject_milestone_sk') }}"}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: subject_id, data_type: text, constraints: *required,
         description: "{{ doc('study_subject__subject_id') }}"}
      - {name: category_cd, data_type: text,
         description: "The kind of milestone, such as `DISPOSITION EVENT`: `DSCAT` in SDTM."}
      - {name: epoch_nm, data_type: text,
         description: "The period of the study in which the milestone was reached."}
      - {name: term_cd, data_type: text,
         description: "The standard term for what happened, such as `COMPLETED`: `DSDECOD` in
           SDTM."}
      - {name: milestone_dtc, data_type: text,
         description: "When it happened, as ISO 8601 text that may be partial."}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
      - {name: load_info_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('anchor_load_info_sk') }}"}

  - name: study_subject_milestone_detail
    description: |
      What the sources said of each milestone, and when.
      Grain: one row per milestone and version, a longest period with the same values from the same
      source.

      **Primary key:** `study_subject_milestone_sk`, `valid_from_ts`

      **Foreign keys:**

      - `study_subject_milestone_sk` to `study_subject_milestone`
      - `study_subject_sk` to `study_subject`
      {{ doc('foreign_keys__history') }}
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_subject_milestone_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: study_subject_milestone_detail_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: study_subject_milestone_detail_history
          description: "{{ doc('test__history_rules') }}"
      - foreign_keys:
          name: study_subject_milestone_detail_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              study_subject_milestone_sk: ref('study_subject_milestone')
              study_subject_sk: ref('study_subject')
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
    columns:
      - {name: study_subject_milestone_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_subject_milestone_sk') }}"}
      - {name: study_subject_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_subject_sk') }}"}
      - {name: reported_txt, data_type: text,
         description: "What happened, in the words of the site."}
      - {name: effective_from_dt, data_type: date, constraints: *required,
         description: "{{ doc('effective_from_dt') }}"}
      - {name: effective_to_dt, data_type: date, description: "{{ doc('effective_to_dt') }}"}
      - {name: valid_from_ts, data_type: timestamp, constraints: *required,
         description: "{{ doc('valid_from_ts') }}"}
      - {name: valid_to_ts, data_type: timestamp, description: "{{ doc('valid_to_ts') }}"}
      - {name: load_info_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('load_info_sk') }}"}
      - {name: source_code_sk, data_type: integer, constraints: *required,
         description: "{{ doc('source_code_sk') }}"}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
      - {name: current_ind, data_type: integer, constraints: *required,
         description: "{{ doc('current_ind') }}
           Here the key is `study_subject_milestone_sk`."}
      - {name: subcategory_cd, data_type: text,
         description: "What ended, such as the study or one treatment: `DSSCAT` in SDTM. Several
           are joined by `; `, with `(none)` for a blank among them."}

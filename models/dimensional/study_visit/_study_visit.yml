anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: study_visit_fact
    config: &in_use
      enabled: "{{ (var('trialhouse_sources', ['sdtm']) | select('in', ['sdtm', 'table']) | list != []) | as_bool }}"
    description: |
      Subjects' visits, from SV. `reporting.visit` sets them against the plan. Ask for
      `valid_to_ts is null` to count each record once.
      Grain: one row per record and version.

      **Primary key:** `study_observation_sk`, `valid_from_ts`

      **Foreign keys:**

      - `study_subject_dk` to `study_subject_dimension`
      - `study_subject_sk` to `study_subject`
      - `start_calendar_dk` to `calendar_dimension`
      - `awm_load_info_sk` to `load_info`
      - `tenant_sk` to `tenant`
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_observation_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: study_visit_fact_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: study_visit_fact_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              study_subject_dk: ref('study_subject_dimension')
              study_subject_sk: ref('study_subject')
              start_calendar_dk: ref('calendar_dimension')
              awm_load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
    columns:
      - {name: study_observation_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_observation_sk') }}"}
      - {name: study_subject_dk, data_type: bigint,
         description: "The version of the subject that held when this one began: a key of
           `study_subject_dimension`."}
      - {name: study_subject_sk, data_type: bigint, constraints: *required,
         description: "The subject: a key of `study_subject`."}
      - {name: start_calendar_dk, data_type: integer,
         description: "The day of `start_dtc`: a key of `calendar_dimension`. NULL for a partial
           date."}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: subject_id, data_type: text, constraints: *required, description: "From `USUBJID`."}
      - {name: visit_num, data_type: numeric, description: "From `VISITNUM`."}
      - {name: visit_nm, data_type: text, description: "From `VISIT`."}
      - {name: planned_day_qty, data_type: numeric, description: "The planned study day: `VISITDY`."}
      - {name: planned_ind, data_type: integer,
         description: "`SVPRESP`: 1 for a planned visit, 0 for an unplanned one, NULL if blank."}
      - {name: occurred_ind, data_type: integer, constraints: *required,
         description: "0 if `SVOCCUR` says that the visit did not take place, else 1."}
      - {name: start_dtc, data_type: text, description: "`SVSTDTC`, as it was sent."}
      - {name: end_dtc, data_type: text, description: "`SVENDTC`, as it was sent."}
      - {name: reason_txt, data_type: text,
         description: "Why it did or did not take place: `SVREASOC`."}
      - {name: unplanned_descr, data_type: text,
         description: "What an unplanned visit was for: `SVUPDES`."}
      - {name: valid_from_ts, data_type: timestamp, constraints: *required,
         description: "{{ doc('valid_from_ts') }}"}
      - {name: valid_to_ts, data_type: timestamp, description: "{{ doc('valid_to_ts') }}"}
      - {name: awm_load_info_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('awm_load_info_sk') }}"}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}

  - name: visit_plan
    config: *in_use
    description: |
      The visits that TV plans for single arms, without saying which arm has which plan. Blinded
      roles see no activity of an arm, so `reporting.visit` reads this for them.
      Grain: one row per plan, visit and version.

      **Primary key:** `study_id`, `tenant_sk`, `plan_num`, `key_txt`, `valid_from_ts`

      **Foreign keys:**

      - `tenant_sk` to `tenant`
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_id, tenant_sk, plan_num, key_txt, valid_from_ts]
    data_tests:
      - primary_key:
          name: visit_plan_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: visit_plan_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              tenant_sk: ref('tenant')
    columns:
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: plan_num, data_type: integer, constraints: *required,
         description: "Stands for an arm. It follows from the plan's visits alone."}
      - {name: key_txt, data_type: text, constraints: *required, description: "`VISITNUM`."}
      - {name: activity_nm, data_type: text, description: "`VISIT`."}
      - {name: study_day_qty, data_type: integer, description: "`VISITDY`."}
      - {name: start_rule_txt, data_type: text, description: "`TVSTRL`."}
      - {name: valid_from_ts, data_type: timestamp, constraints: *required,
         description: "{{ doc('valid_from_ts') }}"}
      - {name: valid_to_ts, data_type: timestamp, description: "{{ doc('valid_to_ts') }}"}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}

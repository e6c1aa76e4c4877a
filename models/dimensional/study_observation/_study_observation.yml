anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: study_observation_dimension
    config: &in_use
      enabled: "{{ (var('trialhouse_sources', ['sdtm']) | select('in', ['sdtm', 'table']) | list != []) | as_bool }}"
    description: |
      What was observed: a test, an event's term or a treatment. Other values make another row, so
      it has no versions.
      Grain: one row per tenant, domain, category, test or term, and body system.

      **Primary key:** `study_observation_dk`, `tenant_sk`

      **Foreign keys:**

      - `tenant_sk` to `tenant`
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_observation_dk, tenant_sk]
    data_tests:
      - primary_key:
          name: study_observation_dimension_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: study_observation_dimension_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              tenant_sk: ref('tenant')
    columns:
      - {name: study_observation_dk, data_type: bigint, constraints: *required,
         description: "A hash of the tenant and the other columns."}
      - {name: domain_cd, data_type: text, constraints: *required,
         description: "The domain, such as `LB`."}
      - {name: class_cd, data_type: text, constraints: *required,
         description: "`EVENTS`, `INTERVENTIONS` or `FINDINGS`."}
      - {name: category_cd, data_type: text, description: "From `--CAT`."}
      - {name: subcategory_cd, data_type: text, description: "From `--SCAT`."}
      - {name: test_cd, data_type: text, description: "From `--TESTCD`."}
      - {name: test_nm, data_type: text, description: "From `--TEST`."}
      - {name: term_cd, data_type: text,
         description: "The coded term or treatment, `--DECOD`, or else the reported one."}
      - {name: reported_txt, data_type: text,
         description: "As it was reported: `--TERM` or `--TRT`."}
      - {name: body_system_nm, data_type: text, description: "From `--BODSYS`."}
      - {name: blinded_ind, data_type: integer, constraints: *required,
         description: "{{ doc('blinded_ind') }}"}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}

  - name: study_observation_fact
    config: *in_use
    description: |
      Events, interventions and findings. Each Dk names the version that held when this one began;
      to see a thing as it is now, join on its Sk. Ask for `valid_to_ts is null` to count each
      record once.
      Grain: one row per record and version.

      **Primary key:** `study_observation_sk`, `valid_from_ts`

      **Foreign keys:**

      - `study_observation_dk` to `study_observation_dimension`
      - `study_dk` to `study_dimension`
      - `study_sk` to `study`
      - `study_site_dk` to `study_site_dimension`
      - `study_site_sk` to `study_site`
      - `study_subject_dk` to `study_subject_dimension`
      - `study_subject_sk` to `study_subject`
      - `start_calendar_dk` to `calendar_dimension`
      - `end_calendar_dk` to `calendar_dimension`
      - `awm_load_info_sk` to `load_info`
      - `tenant_sk` to `tenant`
      - `source_code_sk` to `code`
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_observation_sk, valid_from_ts]
    data_tests:
      - primary_key:
          name: study_observation_fact_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: study_observation_fact_history
          description: "{{ doc('test__history_rules') }}"
      - foreign_keys:
          name: study_observation_fact_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              study_observation_dk: ref('study_observation_dimension')
              study_dk: ref('study_dimension')
              study_sk: ref('study')
              study_site_dk: ref('study_site_dimension')
              study_site_sk: ref('study_site')
              study_subject_dk: ref('study_subject_dimension')
              study_subject_sk: ref('study_subject')
              start_calendar_dk: ref('calendar_dimension')
              end_calendar_dk: ref('calendar_dimension')
              awm_load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
    columns:
      - {name: study_observation_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_observation_sk') }}"}
      - {name: study_observation_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_observation_dk') }}"}
      - {name: study_dk, data_type: bigint, description: "{{ doc('study_dk') }}"}
      - {name: study_sk, data_type: bigint, description: "{{ doc('study_sk') }}"}
      - {name: study_site_dk, data_type: bigint,
         description: "The version of the subject's site: a key of `study_site_dimension`. NULL if
           there is none."}
      - {name: study_site_sk, data_type: bigint,
         description: "The subject's site: a key of `study_site`."}
      - {name: study_subject_dk, data_type: bigint,
         description: "The version of the subject or pool: a key of `study_subject_dimension`."}
      - {name: study_subject_sk, data_type: bigint,
         description: "The subject or pool. A pool leads to its animals through
           `biologic_entity_study_subject_bridge`."}
      - {name: start_calendar_dk, data_type: integer,
         description: "The day of `start_dtc`: a key of `calendar_dimension`. NULL for a partial
           date."}
      - {name: end_calendar_dk, data_type: integer, description: "The day of `end_dtc`, likewise."}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: dataset_nm, data_type: text, constraints: *required,
         description: "{{ doc('dataset_nm') }}"}
      - {name: subject_id, data_type: text, description: "{{ doc('record_subject_id') }}"}
      - {name: pool_id, data_type: text, description: "The pool of a pooled sample: `POOLID`."}
      - {name: start_dtc, data_type: text,
         description: "`--STDTC`, or else `--DTC`, as it was sent."}
      - {name: end_dtc, data_type: text, description: "`--ENDTC`, as it was sent."}
      - {name: visit_num, data_type: numeric, description: "From `VISITNUM`."}
      - {name: visit_nm, data_type: text, description: "From `VISIT`."}
      - {name: study_day_qty, data_type: numeric, description: "`--STDY`, or else `--DY`."}
      - {name: result_qty, data_type: numeric,
         description: "The result or dose as a number, in `unit_cd`. NULL if it is none."}
      - {name: result_txt, data_type: text,
         description: "The standard result; where there is none, the original one; or the dose."}
      - {name: unit_cd, data_type: text, description: "The unit of the result and of its range."}
      - {name: range_lower_qty, data_type: numeric,
         description: "The lower limit of the normal range."}
      - {name: range_upper_qty, data_type: numeric,
         description: "The upper limit of the normal range."}
      - {name: range_flag_cd, data_type: text, description: "`--NRIND`, such as `HIGH`."}
      - {name: original_result_txt, data_type: text, description: "From `--ORRES`."}
      - {name: original_unit_cd, data_type: text, description: "From `--ORRESU`."}
      - {name: current_ind, data_type: integer, constraints: *required,
         description: "{{ doc('current_ind') }}
           Here the key is `study_observation_sk`."}
      - {name: effective_from_dt, data_type: date, constraints: *required,
         description: "Business time: the first day that `--STDTC`, or else `--DTC`, can stand for.
           Where there is none, the day on which the version became valid, or `effective_to_dt` if
           that is earlier."}
      - {name: effective_to_dt, data_type: date,
         description: "Business time: the last day that `--ENDTC` can stand for."}
      - {name: valid_from_ts, data_type: timestamp, constraints: *required,
         description: "{{ doc('valid_from_ts') }}"}
      - {name: valid_to_ts, data_type: timestamp, description: "{{ doc('valid_to_ts') }}"}
      - {name: awm_load_info_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('awm_load_info_sk') }}"}
      - {name: source_code_sk, data_type: integer, constraints: *required,
         description: "{{ doc('source_code_sk') }}"}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
      - {name: seq_txt, data_type: text, description: "From `--SEQ`, which senders renumber."}
      - {name: sponsor_ref_id, data_type: text,
         description: "The sender's own reference, such as a line of the form: `--SPID`."}
      - {name: stated_start_dtc, data_type: text,
         description: "`--STDTC` alone. Unlike `start_dtc`, it is never the day of collection."}
      - {name: start_day_qty, data_type: numeric, description: "`--STDY` alone."}
      - {name: occurred_ind, data_type: integer, constraints: *required,
         description: "0 if `--OCCUR` is no or `--STAT` is `NOT DONE`, else 1."}
      - {name: organ_class_nm, data_type: text,
         description: "The primary system organ class: `--SOC`."}
      - {name: severity_cd, data_type: text, description: "`--SEV`, such as `MILD`."}
      - {name: toxicity_grade_cd, data_type: text, description: "From `--TOXGR`."}
      - {name: serious_ind, data_type: integer,
         description: "`--SER` as 1 or 0. NULL if it says neither yes nor no."}
      - {name: serious_criteria_txt, data_type: text,
         description: "Which of `--SDTH`, `--SLIFE`, `--SHOSP`, `--SDISAB`, `--SCONG` and `--SMIE`
           say yes, in words, as in `DEATH, HOSPITALISATION`."}
      - {name: outcome_cd, data_type: text, description: "`--OUT`, such as `FATAL`."}
      - {name: causality_cd, data_type: text,
         description: "How the event is related to the treatment: `--REL`."}
      - {name: action_cd, data_type: text,
         description: "What was done with the treatment: `--ACN`."}

anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: study_subject_fact
    description: |
      Each subject as it stands now, by the rules of `reporting.subject_status`. Pools are left out.
      Also a function of `as_of`. A blinded role gets NULL for all that names an arm.
      Grain: one row per subject.

      **Primary key:** `study_subject_sk`

      **Foreign keys:**

      - `study_subject_sk` to `study_subject`
      - `study_subject_dk` to `study_subject_dimension`
      - `study_sk` to `study`
      - `study_dk` to `study_dimension`
      - `study_site_sk` to `study_site`
      - `study_site_dk` to `study_site_dimension`
      - `arm_sk` to `arm`
      - `arm_dk` to `arm_dimension`
      - `actual_arm_sk` to `arm`
      - `actual_arm_dk` to `arm_dimension`
      - `screened_calendar_dk` to `calendar_dimension`
      - `enrolled_calendar_dk` to `calendar_dimension`
      - `treatment_ended_calendar_dk` to `calendar_dimension`
      - `ended_calendar_dk` to `calendar_dimension`
      - `tenant_sk` to `tenant`
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_subject_sk]
    data_tests:
      - primary_key:
          name: study_subject_fact_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: study_subject_fact_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              study_subject_sk: ref('study_subject')
              study_subject_dk: ref('study_subject_dimension')
              study_sk: ref('study')
              study_dk: ref('study_dimension')
              study_site_sk: ref('study_site')
              study_site_dk: ref('study_site_dimension')
              arm_sk: ref('arm')
              arm_dk: ref('arm_dimension')
              actual_arm_sk: ref('arm')
              actual_arm_dk: ref('arm_dimension')
              screened_calendar_dk: ref('calendar_dimension')
              enrolled_calendar_dk: ref('calendar_dimension')
              treatment_ended_calendar_dk: ref('calendar_dimension')
              ended_calendar_dk: ref('calendar_dimension')
              tenant_sk: ref('tenant')
    columns:
      - {name: study_subject_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_subject_sk') }}"}
      - {name: study_subject_dk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_subject_dk') }}"}
      - {name: study_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_sk') }}"}
      - {name: study_dk, data_type: bigint,
         description: "The open version of the study: a key of `study_dimension`. NULL if it has
           none."}
      - {name: study_site_sk, data_type: bigint,
         description: "The subject's site: a key of `study_site`."}
      - {name: study_site_dk, data_type: bigint,
         description: "Its open version: a key of `study_site_dimension`."}
      - {name: arm_sk, data_type: bigint,
         description: "The assigned arm: a key of `arm`. NULL unless a source such as TA lists that
           arm."}
      - {name: arm_dk, data_type: bigint,
         description: "Its open version: a key of `arm_dimension`."}
      - {name: actual_arm_sk, data_type: bigint,
         description: "The arm that the subject followed, likewise."}
      - {name: actual_arm_dk, data_type: bigint,
         description: "Its open version: a key of `arm_dimension`."}
      - {name: screened_calendar_dk, data_type: integer,
         description: "The day of `screened_dt`: a key of `calendar_dimension`."}
      - {name: enrolled_calendar_dk, data_type: integer,
         description: "The day of `enrolled_dt`: a key of `calendar_dimension`."}
      - {name: treatment_ended_calendar_dk, data_type: integer,
         description: "The day of `treatment_ended_dt`: a key of `calendar_dimension`."}
      - {name: ended_calendar_dk, data_type: integer,
         description: "The day of `ended_dt`: a key of `calendar_dimension`."}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: subject_id, data_type: text, constraints: *required,
         description: "{{ doc('study_subject__subject_id') }}"}
      - {name: site_id, data_type: text, description: "{{ doc('study_subject__site_id') }}"}
      - {name: arm_cd, data_type: text, description: "{{ doc('study_subject__arm_cd') }}"}
      - {name: actual_arm_cd, data_type: text,
         description: "{{ doc('study_subject__actual_arm_cd') }}"}
      - {name: status_cd, data_type: text, constraints: *required,
         description: "`SCREENING`, `FAILED`, `ONGOING`, `COMPLETED` or `DISCONTINUED`."}
      - {name: reason_cd, data_type: text,
         description: "The term of the disposition that ended the study for the subject, in upper
           case."}
      - {name: treatment_reason_cd, data_type: text,
         description: "{{ doc('treatment_reason_cd') }}"}
      - {name: screened_dt, data_type: date, description: "The first day of taking part, if known."}
      - {name: enrolled_dt, data_type: date,
         description: "The day of randomisation or day 1, whichever is first, if known."}
      - {name: treatment_ended_dt, data_type: date, description: "{{ doc('treatment_ended_dt') }}"}
      - {name: ended_dt, data_type: date,
         description: "The day of failing, completing or discontinuing, if known."}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}

  - name: milestone_meaning
    description: |
      What a milestone says of its subject's status, by the seed `status_term` and the study's
      design. Those that say nothing, such as consent, are left out.
      Grain: one row per milestone, scope and version.

      **Primary key:** `study_subject_milestone_sk`, `scope_cd`, `valid_from_ts`

      **Foreign keys:**

      - `study_subject_milestone_sk` to `study_subject_milestone`
      - `study_subject_sk` to `study_subject`
      - `awm_load_info_sk` to `load_info`
      - `tenant_sk` to `tenant`
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [study_subject_milestone_sk, scope_cd, valid_from_ts]
    data_tests:
      - primary_key:
          name: milestone_meaning_primary_key
          description: "{{ doc('test__primary_key') }}"
      - history_rules:
          name: milestone_meaning_history
          description: "{{ doc('test__history_rules') }}"
          arguments: {hidden_first: true}
      - foreign_keys:
          name: milestone_meaning_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              study_subject_milestone_sk: ref('study_subject_milestone')
              study_subject_sk: ref('study_subject')
              awm_load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
    columns:
      - {name: study_subject_milestone_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_subject_milestone_sk') }}"}
      - {name: scope_cd, data_type: text, constraints: *required,
         description: "What it begins or ends: the `STUDY`, a `TREATMENT`, or an `EPOCH` that others
           follow."}
      - {name: study_subject_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('study_subject_sk') }}"}
      - {name: study_id, data_type: text, constraints: *required,
         description: "{{ doc('study_id') }}"}
      - {name: meaning_cd, data_type: text, constraints: *required,
         description: "`ENTRY`, `SCREEN_FAILURE`, `COMPLETION`, `DISCONTINUATION`, `DEATH` or
           `PLANNED_DEATH`."}
      - {name: term_cd, data_type: text,
         description: "The standard term, or else the reported one, in upper case."}
      - {name: stage_cd, data_type: text,
         description: "`SCREENING` or `FOLLOW_UP`, where its epoch or subcategory is one of those."}
      - {name: first_dt, data_type: date, description: "The first day that its date can stand for."}
      - {name: last_dt, data_type: date, description: "The last day that its date can stand for."}
      - {name: unknown_column_nm, data_type: text,
         description: "Where the meaning is a guess, the column whose words the seed lacks."}
      - {name: valid_from_ts, data_type: timestamp, constraints: *required,
         description: "{{ doc('valid_from_ts') }}"}
      - {name: valid_to_ts, data_type: timestamp, description: "{{ doc('valid_to_ts') }}"}
      - {name: current_ind, data_type: integer, constraints: *required,
         description: "{{ doc('current_ind') }}
           Here the key is `study_subject_milestone_sk`, `scope_cd`."}
      - {name: awm_load_info_sk, data_type: bigint, constraints: *required,
         description: "{{ doc('awm_load_info_sk') }}"}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}
      - {name: blinded_ind, data_type: integer,
         description: "1 if this reading rests on the subject's arm or on a subcategory that may name
           its drug. Blinded roles do not see it. For the others it takes the place of the
           milestone's `EPOCH` or `TREATMENT` row of the same time."}

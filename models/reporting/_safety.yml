anchors:
  - &tenant {name: tenant_cd, description: The tenant's name.}
  - &study {name: study_id, description: "{{ doc('study_id') }}"}
  - &subject {name: subject_id, description: "{{ doc('study_subject__subject_id') }}"}
  - &site {name: site_id, description: The subject's site. NULL where the source names none.}
  - &arm {name: arm_cd,
          description: "The assigned arm. NULL where there is none, and for a blinded reader."}
  - &actual_arm {name: actual_arm_cd, description: "The arm that the subject followed, likewise."}
  - &dosed {name: dosed_ind, description: 1 if the subject had been dosed by the cut date.}
  - &first_dose {name: first_dose_dtc,
                 description: "The subject's first dose: `RFXSTDTC`, else the first of EX, else
                   `RFSTDTC`. It may be partial. NULL until dosed, and if none has a date."}
  - &inferred {name: inferred_ind, description: "1 if no source, such as DM, describes the subject."}
  - &term {name: term_cd, description: "`AEDECOD`, or else the reported term."}
  - &body_system {name: body_system_nm, description: "`AEBODSYS`, or else `AESOC`."}
  - &severity {name: severity_cd,
               description: "`AESEV` in upper case, or else the toxicity grade, as in `GRADE 3`."}
  - &serious {name: serious_ind,
              description: "`AESER` as 1 or 0. Where that is missing, 1 if the event is fatal or
                meets a criterion of seriousness."}
  - &emergent {name: emergent_ind,
               description: "1 if the event began at or after the first dose, or could have."}
  - &reported {name: reported_txt, description: "From `AETERM`."}
  - &end {name: end_dtc, description: "`AEENDTC`, as it was sent, also if after the cut date."}
  - &severity_order {name: severity_num,
                     description: "`AESEV` in order: 1 for mild, 2, 3 for severe, 4 for
                       life-threatening, 5 for fatal."}
  - &grade {name: grade_num, description: "`AETOXGR` as a number."}
  - &fatal {name: fatal_ind,
            description: "1 if `AEOUT`, `AESDTH` or grade 5 says that the subject died of it, and
              that was by the cut date."}
  - &outcome {name: outcome_cd, description: "From `AEOUT`."}
  - &seq {name: seq_txt, description: "`AESEQ`, which senders renumber."}
  - &sponsor_ref {name: sponsor_ref_id, description: "From `AESPID`."}
  - &record_key {name: study_observation_sk, description: "{{ doc('study_observation_sk') }}"}
  - &start {name: start_dtc,
            description: "The event's `AESTDTC`, the first dose, or the day of death, if known."}
  - &tenant_key {name: tenant_sk, description: "{{ doc('tenant_sk') }}"}

models:
  - name: subject_safety
    config: &in_use
      enabled: "{{ (var('trialhouse_sources', ['sdtm']) | select('in', ['sdtm', 'table']) | list != []) | as_bool }}"
    description: >
      Who was dosed, and who died. Also a function of `as_of` and `cut_date`.
      Grain: one row per subject, also one that only a dataset names.
    columns:
      - *tenant
      - *study
      - *subject
      - *site
      - *arm
      - *actual_arm
      - *dosed
      - *first_dose
      - {name: dose_source_cd,
         description: "What shows that the subject was dosed, also after the cut date: `RFXSTDTC`,
           `EX` or `RFSTDTC`. A blinded reader cannot see EX."}
      - {name: reference_start_dtc, description: "Study day 1: `RFSTDTC`."}
      - {name: death_ind, description: 1 if the subject had died by the cut date.}
      - {name: death_dt, description: "The first day that the date of death can stand for, if any."}
      - {name: death_source_txt, description: "Which of `AE`, `DM` and `DS` tell of the death."}
      - *inferred
      - *tenant_key

  - name: adverse_event
    config: *in_use
    description: >
      Adverse events, emergent or not. Also a function of `as_of` and `cut_date`.
      Grain: one row per record of AE that occurred, and may have begun by the cut date.
    columns:
      - *tenant
      - *study
      - *subject
      - *site
      - *arm
      - *actual_arm
      - *term
      - *body_system
      - *severity
      - *serious
      - *emergent
      - *reported
      - {name: start_dtc, description: "`AESTDTC`, as it was sent."}
      - *end
      - *first_dose
      - *dosed
      - *severity_order
      - *grade
      - {name: stated_serious_ind, description: "`AESER` alone. NULL if it says neither."}
      - {name: serious_criteria_txt,
         description: "The criteria of seriousness that the event meets, such as `HOSPITALISATION`."}
      - *fatal
      - *outcome
      - {name: causality_cd, description: "From `AEREL`."}
      - {name: action_cd, description: "From `AEACN`."}
      - *seq
      - *sponsor_ref
      - *inferred
      - {name: valid_from_ts, description: Since when the source has held the record as it is.}
      - *record_key
      - *tenant_key

  - name: safety
    config: *in_use
    description: >
      Subjects with treatment-emergent events, out of those dosed. Filter on `grouping_cd`, since
      each of its values counts everyone. Also a function of `as_of` and `cut_date`.
      Grain: one row per study, grouping, arm with someone dosed, and line of the table.
    columns:
      - *tenant
      - *study
      - {name: grouping_cd,
         description: "`ARM` for the assigned arm, `ACTUAL_ARM`, or `ALL` for the arms together."}
      - {name: arm_cd,
         description: "The arm of that grouping. NULL for `ALL`, for subjects with none, and for a
           blinded reader."}
      - {name: arm_nm, description: The arm's name.}
      - {name: line_cd,
         description: "`DOSED` and `DEATH`. Where the study has an adverse event, also `ANY_EVENT`,
           `SERIOUS`, and each `BODY_SYSTEM`, `TERM` and `SERIOUS_TERM`."}
      - {name: body_system_nm, description: "The body system of the last three, if it is coded."}
      - {name: term_cd, description: The term of the last two.}
      - {name: subject_qty, description: How many subjects. Each counts once in a line.}
      - {name: dosed_qty, description: How many of the arm's subjects were dosed.}
      - {name: subject_pct, description: "The one as a percentage of the other, to one decimal."}
      - {name: event_qty, description: "How many events. NULL for `DOSED` and `DEATH`."}
      - {name: may_differ_ind,
         description: "1 if the reader is blinded and a subject has no `RFXSTDTC`. An unblinded
           reader, who can look in EX, may then get other totals."}

  - name: safety_change
    config: *in_use
    description: >
      What has moved the safety table. Call it as a function of `as_of`, `cut_date` and `from_ts`,
      the earlier source time: without that, the study's last transfer but one, as in `change`.
      A row has the later values, or the earlier ones of what is gone.
      Grain: one row per event, first dose or death that came or went, event that differs in what
      counts, and dosed subject whose arm differs.
    columns:
      - *tenant
      - *study
      - {name: change_cd, description: "`NEW`, `WORSE`, `GONE` or `CHANGED`."}
      - {name: about_cd,
         description: "`EVENT`, `DOSED`, `DEATH` or `ARM`. An event's columns are NULL for the rest."}
      - *subject
      - *site
      - *arm
      - *actual_arm
      - *term
      - *body_system
      - *start
      - *severity
      - *serious
      - *fatal
      - *emergent
      - *seq
      - *record_key
      - {name: detail_txt,
         description: "What differs, as in `severity MILD -> SEVERE`. For an event that is new or
           gone, whether the other time has a record with its term and start."}
      - *tenant_key

  - name: safety_record
    config: *in_use
    description: >
      `reporting._safety_record`: what `safety_change` compares. It is private, and may change in any
      release.
      Grain: one row per adverse event, dosed subject and death.
    columns:
      - *tenant
      - *tenant_key
      - *study
      - *subject
      - *site
      - *arm
      - *actual_arm
      - {name: about_cd, description: "`EVENT`, `DOSED` or `DEATH`."}
      - *start
      - *term
      - *reported
      - *body_system
      - *end
      - *severity
      - *severity_order
      - *grade
      - *serious
      - *fatal
      - *emergent
      - *outcome
      - *seq
      - *sponsor_ref
      - *record_key

models:
  - name: subject_story
    config: &in_use
      enabled: "{{ (var('trialhouse_sources', ['sdtm']) | select('in', ['sdtm', 'table']) | list != []) | as_bool }}"
    description: >
      Each subject's doses, visits, events and laboratory values, with what the study's last transfer
      did to them. Also a function of `as_of` and `cut_date`. A blinded role gets no doses.
      Grain: one row per record of EX (else EC), SV, AE, DV, DS and LB, and one per record that the
      last transfer removed.
    columns:
      - {name: tenant_cd, description: "The tenant's name."}
      - {name: person_id,
         description: "The first of all the ids of the subject's person, as in `person`. The subject's
           own id if it has no person."}
      - {name: study_id, description: "{{ doc('study_id') }}"}
      - {name: subject_id, description: "{{ doc('record_subject_id') }}"}
      - {name: kind_cd,
         description: "`DOSE`, `VISIT`, `ADVERSE_EVENT`, `DEVIATION`, `DISPOSITION` or `LABORATORY`."}
      - {name: dataset_nm, description: "{{ doc('dataset_nm') }}"}
      - {name: start_dt, description: "The first day that `start_dtc` can stand for."}
      - {name: start_dtc, description: "`--STDTC`, else `--DTC`, as it was sent."}
      - {name: end_dt, description: "The first day that `end_dtc` can stand for."}
      - {name: end_dtc, description: "`--ENDTC` as it was sent. NULL if it lies after the cut date."}
      - {name: study_day_qty, description: "The study day that was sent for the start. NULL for a visit."}
      - {name: visit_nm, description: "The visit at which it was recorded."}
      - {name: label_txt, description: "The treatment, the visit, the term or the test."}
      - {name: test_cd, description: "The test's short name."}
      - {name: category_cd, description: "`--CAT`, such as `CHEMISTRY`."}
      - {name: result_qty, description: "The result or the dose, if it is a number."}
      - {name: result_txt, description: "The result or the dose as text, or why a visit was not made."}
      - {name: unit_cd, description: "Its unit."}
      - {name: range_lower_qty, description: "The lower end of the normal range, in that unit."}
      - {name: range_upper_qty, description: "The upper end of the normal range, in that unit."}
      - {name: range_cd,
         description: "`LOW` or `HIGH` if the number lies outside the range. Else the laboratory's
           `--NRIND`, else `NORMAL` if there is a range."}
      - {name: severity_cd, description: "`--SEV`, else the toxicity grade."}
      - {name: serious_ind, description: "`--SER` as 1 or 0."}
      - {name: occurred_ind, description: "0 if the record says that it was not done, else 1."}
      - {name: change_cd,
         description: "`ADDED`, `CHANGED` or `REMOVED` since `compared_ts`, as in `dataset_change`.
           A removed record has the values that it had then. NULL for no change."}
      - {name: change_json,
         description: "For a changed record, each variable that differs, with its old and its new
           text."}
      - {name: compared_ts,
         description: "The source time of the study's last transfer but one. NULL while there has
           been only one, and then nothing is marked."}
      - {name: study_observation_sk, description: "{{ doc('study_observation_sk') }}"}

anchors:
  - &tenant {name: tenant_cd, description: The tenant's name.}
  - &study {name: study_id, description: "{{ doc('study_id') }}"}
  - &tenant_key {name: tenant_sk, description: "{{ doc('tenant_sk') }}"}

models:
  - name: visit
    config: &in_use
      enabled: "{{ (var('trialhouse_sources', ['sdtm']) | select('in', ['sdtm', 'table']) | list != []) | as_bool }}"
    description: >
      SV set against TV. A study with no record of SV has no rows. Also a function of `as_of`,
      `cut_date` and `window_days`, which is 3 unless it is given.
      Grain: one row per visit that a subject made or owes.
    columns:
      - *tenant
      - *study
      - {name: subject_id, description: "{{ doc('study_subject__subject_id') }}"}
      - {name: site_id, description: The subject's site.}
      - {name: arm_cd,
         description: "The assigned arm. NULL where there is none, and for a blinded reader."}
      - {name: visit_num, description: "`VISITNUM`."}
      - {name: visit_nm, description: "The visit's name in TV, else in SV."}
      - {name: status_cd,
         description: "For a visit that was made, `DONE`, `EARLY`, `LATE` or `UNPLANNED`. For any
           other, `MISSED`, `OVERDUE`, `UPCOMING` or `UNKNOWN`."}
      - {name: planned_day_qty, description: "The planned study day: `VISITDY` of TV, else of SV."}
      - {name: planned_dt, description: The date of that study day for this subject.}
      - {name: window_from_dt, description: The first day on which the visit is on time.}
      - {name: window_to_dt, description: The last day on which it is on time.}
      - {name: window_source_cd,
         description: "`PROTOCOL` for a window from USDM, `OPTION` for one of `window_days` either
           side, and NULL where there is none."}
      - {name: visit_dtc, description: "`SVSTDTC`, else `SVENDTC`, as it was sent."}
      - {name: visit_dt, description: The day of the visit. NULL for a partial date.}
      - {name: study_day_qty, description: The study day of the visit. There is no day 0.}
      - {name: offset_day_qty,
         description: How many days after the planned date the visit was made. Negative if before.}
      - {name: outside_day_qty,
         description: "How many days outside its window an early, late or overdue visit is. NULL for
           a partial date."}
      - {name: note_cd,
         description: "Why the visit could not be judged in full: `ARM_HIDDEN`, `NO_ARM`,
           `NO_PLANNED_DAY`, `NO_DAY_ONE`, `NO_WHOLE_DATE` or `BEFORE_DAY_ONE`. `REPEAT` for a
           second record of one visit."}
      - {name: reason_txt, description: "`SVREASOC`, else `SVUPDES`."}
      - {name: conditional_ind,
         description: "1 for a visit of TV that only some subjects make, and that nobody owes."}
      - {name: study_observation_sk, description: "The record in `study_visit_fact`, if any."}
      - {name: judged_dt,
         description: "The day on which visits are overdue or not: the cut date, else `sent_dt`."}
      - {name: sent_dt, description: The day of the as-of time of the study's newest SV.}
      - *tenant_key

  - name: site
    config: *in_use
    description: >
      Each site's figures, and whether it is out of line with the study's other sites. A figure that
      the datasets cannot give is NULL, and `note_txt` says why. Also a function of `as_of`,
      `cut_date` and `window_days`.
      Grain: one row per site of a study that has subjects, and one for the subjects with no site.
    columns:
      - *tenant
      - *study
      - {name: site_id, description: The site. NULL for subjects who have none.}
      - {name: site_nm, description: The site's name.}
      - {name: country_cd, description: The site's country.}
      - {name: screened_qty, description: "All subjects: screening, failed and enrolled."}
      - {name: failed_qty, description: Subjects who left before they were enrolled.}
      - {name: enrolled_qty, description: "Subjects who are ongoing, completed or discontinued."}
      - {name: discontinued_qty, description: Enrolled subjects who left early.}
      - {name: subject_year_qty,
         description: "Their time on study, from enrolment to leaving, in years of 365.25 days."}
      - {name: adverse_event_qty, description: All adverse events.}
      - {name: emergent_event_qty, description: Those that are treatment-emergent.}
      - {name: event_rate_qty,
         description: "Emergent events per subject-year, of the subjects whose time is known."}
      - {name: deviation_qty, description: "Protocol deviations: the records of DV."}
      - {name: due_visit_qty,
         description: "Visits that were made as planned, missed or are overdue, less conditional
           ones."}
      - {name: missed_visit_qty, description: Visits that were missed.}
      - {name: overdue_visit_qty, description: Visits that are overdue.}
      - {name: unknown_visit_qty, description: "Visits that were not made, and may be owed."}
      - {name: changed_value_qty,
         description: "Cells of the subjects' records that the last transfer changed, less those of
           new and dropped variables. The cut date does not apply."}
      - {name: removed_record_qty, description: The subjects' records that it removed.}
      - {name: changed_since_ts, description: The as-of time of the last transfer but one.}
      - {name: outlier_ind, description: "1 if the site has any mark, else 0."}
      - {name: failed_mark_cd,
         description: "`HIGH` or `LOW` if its share of screen failures is out of line, else NULL."}
      - {name: discontinued_mark_cd, description: The same for its share of discontinuations.}
      - {name: event_mark_cd, description: The same for its emergent events per subject-year.}
      - {name: deviation_mark_cd, description: The same for its deviations per subject-year.}
      - {name: missed_mark_cd, description: The same for its share of missed and overdue visits.}
      - {name: funnel_json,
         description: "For each measure that could be compared: the count `observed`, its `base`, the
           count `expected`, the study's `dispersion`, the adjusted `z` and the exact `chance`."}
      - {name: note_txt,
         description: "What is missing, as words with spaces between: `NO_DS`, `NO_AE`, `NO_DV`,
           `NO_SV`, `NO_TV`, `ARM_HIDDEN`, `UNTIMED_SUBJECTS` and `NOT_RESENT`."}
      - *tenant_key

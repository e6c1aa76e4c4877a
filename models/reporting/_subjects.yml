anchors:
  - &tenant {name: tenant_cd, description: The tenant's name.}
  - &study {name: study_id, description: "{{ doc('study_id') }}"}
  - &subject {name: subject_id, description: "{{ doc('study_subject__subject_id') }}"}
  - &site {name: site_id, description: The subjects' site. NULL where the source names none.}
  - &site_name {name: site_nm, description: The site's name.}
  - &country {name: country_cd, description: The site's country.}
  - &arm {name: arm_cd,
          description: "The assigned arm. NULL where there is none, and for a blinded reader."}
  - &arm_name {name: arm_nm, description: The arm's name.}
  - &status {name: status_cd,
             description: "`SCREENING`, `FAILED`, `ONGOING`, `COMPLETED` or `DISCONTINUED`, on the
               cut date."}
  - &reason {name: reason_cd,
             description: "The term of the last disposition, in upper case. NULL until then."}
  - &female {name: female_qty, description: How many of all the row's subjects are female.}
  - &male {name: male_qty, description: How many of all the row's subjects are male.}

models:
  - name: subject_status
    description: >
      How far each subject has come. Pools are left out. Also a function of `as_of` and `cut_date`.
      Grain: one row per subject screened by the cut date.
    columns:
      - *tenant
      - *study
      - *subject
      - *site
      - *arm
      - {name: actual_arm_cd,
         description: The arm that the subject really followed. NULL for a blinded reader.}
      - {name: sex_cd, description: The sex of the person or animal.}
      - *status
      - *reason
      - {name: screened_dt, description: "The first day of taking part, if known."}
      - {name: enrolled_dt,
         description: "The day of randomisation or day 1, whichever is first. NULL until enrolled,
           and if it is not known."}
      - {name: ended_dt, description: "The day of failing, completing or discontinuing, if known."}
      - {name: tenant_sk, description: "{{ doc('tenant_sk') }}"}
      - {name: treatment_ended_dt, description: "{{ doc('treatment_ended_dt') }}"}
      - {name: treatment_reason_cd, description: "{{ doc('treatment_reason_cd') }}"}
      - {name: age_txt, description: "The age, or a range such as `6-8`, in `age_unit_cd`."}
      - {name: age_unit_cd, description: "{{ doc('study_subject__age_unit_cd') }}"}
      - {name: species_cd, description: "The animal's species, or else the study's."}

  - name: disposition
    description: >
      Subjects counted by status and reason. Also a function of `as_of` and `cut_date`.
      Grain: one row per study, site, arm, status and reason.
    columns:
      - *tenant
      - *study
      - *site
      - *site_name
      - *country
      - *arm
      - *arm_name
      - *status
      - *reason
      - {name: subject_qty, description: How many subjects. Each counts in one row only.}
      - *female
      - *male

  - name: enrolment
    description: >
      Subjects counted by stage. Also a function of `as_of` and `cut_date`.
      Grain: one row per study, site and arm.
    columns:
      - *tenant
      - *study
      - *site
      - *site_name
      - *country
      - *arm
      - *arm_name
      - {name: screened_qty, description: "All subjects: screening, failed and enrolled."}
      - {name: screening_qty, description: Subjects who have neither failed nor been enrolled.}
      - {name: failed_qty, description: Subjects who left before they were enrolled.}
      - {name: enrolled_qty, description: "Subjects who are ongoing, completed or discontinued."}
      - {name: ongoing_qty, description: Enrolled subjects with no disposition yet.}
      - {name: completed_qty, description: Subjects who completed the study.}
      - {name: discontinued_qty, description: Enrolled subjects who left early.}
      - *female
      - *male

  - name: daily_enrolment
    description: >
      When subjects were screened, enrolled and left. A step whose day is not known is left out.
      Also a function of `as_of` and `cut_date`.
      Grain: one row per study, day and stage that a subject reached on it.
    columns:
      - *tenant
      - *study
      - {name: reached_dt, description: "The day: one of the three dates in `subject_status`."}
      - {name: stage_cd,
         description: "`SCREENED`, `ENROLLED`, `FAILED`, `COMPLETED` or `DISCONTINUED`."}
      - {name: subject_qty, description: How many subjects reached the stage on that day.}
      - {name: tenant_sk, description: "{{ doc('tenant_sk') }}"}

  - name: participation
    description: >
      Which subjects a person or animal takes part as, and which pools it is in. `person` tells which
      ids are one being. Also a function of `as_of`.
      Grain: one row per id of a person or animal, subject or pool, and `pool_ind`.
    columns:
      - *tenant
      - {name: biologic_entity_id, description: An id of the person or animal.}
      - *study
      - *subject
      - {name: pool_ind, description: "1 for a member of the pool, and 0 for the subject itself."}
      - {name: tenant_sk, description: "{{ doc('tenant_sk') }}"}

  - name: co_enrolment
    description: >
      People who take part in more than one study, under any of their ids. Two ids of one study
      are one study. Also a function of `as_of`.
      Grain: one row per ordered pair of a person's subjects in different studies.
    columns:
      - *tenant
      - {name: biologic_entity_id, description: The person's or animal's identifier.}
      - *study
      - *subject
      - {name: effective_from_dt, description: "{{ doc('stated_from_dt') }}"}
      - {name: effective_to_dt, description: "{{ doc('effective_to_dt') }}"}
      - {name: other_study_id, description: Another study that the person takes part in.}
      - {name: other_subject_id, description: The person's identifier in the other study.}
      - {name: other_from_dt, description: "The first day in the other study, if known."}
      - {name: other_to_dt, description: "The last day in the other study, if known."}
      - {name: overlap_ind,
         description: "1 if the two periods share a day, 0 if not, NULL if a missing start leaves
           it open. One with no end goes on for ever."}
      - {name: person_id, description: "The first of the person's ids, as in `person`."}
      - {name: other_biologic_entity_id, description: The id that the person has in the other study.}
      - {name: main_study_id, description: "The first of the study's ids, as in `study_identity`."}
      - {name: other_main_study_id, description: The same for the other study.}

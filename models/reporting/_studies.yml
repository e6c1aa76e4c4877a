anchors:
  - &tenant {name: tenant_cd, description: The tenant's name.}
  - &study {name: study_id, description: "{{ doc('study_id') }}"}
  - &main {name: main_study_id, description: "The first of the study's ids, as in `study_identity`."}
  - &party {name: party_nm, description: "The sponsor's name, or the resource's name, else its id."}

models:
  - name: sponsorship
    description: >
      The history of each study's sponsors, funding and other support. Also a function of `as_of`,
      which gives the history as it stood then.
      Grain: one row per version of a sponsor or a study resource, and per period of presumed
      funding.
    columns:
      - *tenant
      - *study
      - {name: role_cd,
         description: "`SPONSOR`, or the resource's relationship type, such as `FUNDING`."}
      - {name: role_descr, description: The role in words.}
      - *party
      - {name: resource_id, description: The resource's identifier. NULL for a sponsor.}
      - {name: protocol_id, description: The protocol that the resource supports.}
      - {name: site_id, description: The site that the resource supports. NULL for the whole study.}
      - {name: primary_ind, description: 1 for the lead sponsor or the main resource.}
      - {name: presumed_ind,
         description: 1 where the lead sponsor is shown as the funder because none is named.}
      - {name: inactive_comment_txt, description: Why the support stopped.}
      - {name: effective_from_dt, description: "{{ doc('stated_from_dt') }}"}
      - {name: effective_to_dt, description: "{{ doc('effective_to_dt') }}"}
      - {name: valid_from_ts, description: "{{ doc('valid_from_ts') }}"}
      - {name: valid_to_ts, description: When the source stopped holding it. NULL while it does.}
      - {name: file_nm, description: The delivered file behind the version.}
      - {name: tenant_sk, description: "{{ doc('tenant_sk') }}"}
      - *main

  - name: study_content
    description: >
      What is filed under each id of a study, at any source time. The report page picks and orders
      its studies by it.
      Grain: one row per id of a study.
    columns:
      - *tenant
      - *study
      - {name: subject_qty,
         description: "How many subjects and pools were ever named. `enrolment` has today's counts."}
      - {name: filled_ind,
         description: "0 for an id that only another study's link names, such as a registry number
           whose record was not loaded."}
      - {name: registry_only_ind,
         description: "1 if all its deliveries in force are the registry's. NULL if it has none."}
      - {name: tenant_sk, description: "{{ doc('tenant_sk') }}"}

  - name: portfolio
    description: >
      The studies of each sponsor, funder or other supporter. Also a function of `as_of`.
      Grain: one row per party and study, however many ids the study has.
    columns:
      - *tenant
      - *party
      - {name: study_id, description: The first of the ids under which the party supports the study.}
      - {name: role_txt, description: "The party's roles in the study, such as `FUNDING, SPONSOR`."}
      - {name: lead_sponsor_ind, description: 1 if the party is the study's lead sponsor.}
      - {name: presumed_ind, description: 1 if the party's funding is only presumed.}
      - {name: effective_from_dt, description: The first stated day of any of its roles.}
      - {name: effective_to_dt, description: The last day of its roles. NULL while one has no end.}
      - {name: study_nm, description: The study's name.}
      - {name: status_cd, description: "The study's status, such as `RECRUITING`."}
      - {name: phase_cd, description: The phase in the protocol that was described last.}
      - {name: planned_subject_qty, description: The planned number of subjects in that protocol.}
      - *main

  - name: schedule
    description: >
      Each arm's activities as a tree, with waits and conditions. Also a function of `as_of`.
      Grain: one row per arm and place in the tree, so an activity can appear several times.
    columns:
      - *tenant
      - *study
      - {name: arm_cd, description: The arm. NULL for a study that has none.}
      - {name: arm_nm, description: The arm's name.}
      - {name: order_seq, description: "The row's place in reading order within the arm, from 1."}
      - {name: depth_qty, description: 0 at the top of a tree and 1 more for each level below.}
      - {name: parent_activity_id, description: The activity one level up.}
      - {name: relationship_type_cd,
         description: "The link from the parent. Only `COMPOSITION` and `DEFINITION` go deeper."}
      - {name: activity_id, description: "{{ doc('activity__activity_id') }}"}
      - {name: activity_nm, description: "{{ doc('activity__activity_nm') }}"}
      - {name: type_cd, description: "{{ doc('activity__type_cd') }}"}
      - {name: epoch_nm, description: "{{ doc('activity__epoch_nm') }}"}
      - {name: encounter_nm, description: "{{ doc('activity__encounter_nm') }}"}
      - {name: study_day_qty, description: "{{ doc('activity__study_day_qty') }}"}
      - {name: duration_txt, description: "{{ doc('activity__duration_txt') }}"}
      - {name: window_lower_txt, description: "{{ doc('activity__window_lower_txt') }}"}
      - {name: window_upper_txt, description: "{{ doc('activity__window_upper_txt') }}"}
      - {name: start_rule_txt, description: "{{ doc('activity__start_rule_txt') }}"}
      - {name: end_rule_txt, description: "{{ doc('activity__end_rule_txt') }}"}
      - {name: awaited_activity_id,
         description: "The activity that this one waits on; of several, the first by id."}
      - {name: pause_qty,
         description: "Minutes of that wait, else of the link from the parent. Negative for before."}
      - {name: wait_txt, description: "Every wait in words, such as `14 days after Baseline`."}
      - {name: condition_txt, description: The condition on the link from the parent.}
      - {name: cycle_ind,
         description: 1 where the activity is its own ancestor. The tree goes no deeper there.}

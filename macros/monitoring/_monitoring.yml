macros:
  - name: funnel
    description: >
      CTEs that mark the sites outside a funnel plot's 99.8% limits. The last is `funnel`.
      `docs/monitoring.md` has the method and its sources.
    arguments:
      - name: measures
        type: string
        description: >
          A CTE of one study. For each `site_id` and `measure_cd` it has `observed_qty` of
          `base_qty`, and whether that `is_share` or else a rate. `square_qty` sums each of the
          `subject_qty` subjects' count squared over its base.

  - name: site_changes
    description: >
      CTEs that count what the last transfer did to each site's records, as `trialhouse compare`
      counts, for one row of `studies` and `spans`. The last, `changes`, has one row, with an object
      of the sites for each count.
    arguments:
      - name: inputs
        type: dict[str, relation]
        description: The tables that it reads, by their part in the query.

  - name: site_counts
    description: >
      CTEs that count subjects, events and visits for one row of `studies`. The last, `counts`, has
      a row per site, with NULL for what the study's datasets cannot tell, and a note that says why.
    arguments:
      - name: inputs
        type: dict[str, relation]
        description: The tables that it reads, by their part in the query.

  - name: date_of_study_day
    description: >
      The date of a study day. Day 1 is the subject's reference start, and the day before it is day
      -1.
    arguments:
      - {name: day_one, type: string, description: SQL for the date of day 1.}
      - {name: day, type: string, description: SQL for the study day.}

  - name: study_day_of
    description: The study day of a date, as `date_of_study_day` counts.
    arguments:
      - {name: day_one, type: string, description: SQL for the date of day 1.}
      - {name: day, type: string, description: SQL for the date.}

  - name: of_this_study
    description: >
      A condition that holds if the row `alias` has the study and tenant of the row `studies`.

  - name: protocol_windows
    description: >
      CTEs for one row of `studies`. The last, `windows`, has for each visit's name the days before
      and after it that a protocol allows, under any id of the study.

  - name: visit_plans
    description: >
      CTEs for one row of `studies`. The last, `plans`, has a row for each visit of each plan. Its
      `plan_cd` is an arm; or blank, for an arm that TV does not name where no TA says that there is
      none; or NULL, for a subject whose arm is not known. In that last plan, what differs between
      the arms is not `is_certain`.
    arguments:
      - {name: activities, type: relation, description: The table `activity_dimension`.}
      - {name: arms, type: relation, description: The table `arm_dimension`.}
      - {name: numbered_plans, type: relation, description: The table `visit_plan`.}

  - name: subjects_with_plans
    description: >
      The CTE `subjects`, for one row of `studies`: all who are known by `as_of`, each with the plan
      of visits that applies. One who is not in DM, or not yet screened, has no status.

  - name: visit_records
    description: >
      CTEs for one row of `studies`. The last, `records`, has the records of SV up to the cut date.
      Of a subject's records of one planned visit, the first has its `key_txt`.

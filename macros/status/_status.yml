macros:
  - name: milestone_scope
    description: >
      Has a run recompute `milestone_meaning` only for the studies in which a milestone, a subject
      or an activity changed.

  - name: subject_outcomes
    description: >
      CTEs that find how far each subject had come, by the rules in `docs/reporting.md`. In the
      last, `outcomes`, the `_dt` columns are NULL where no source gives the day.
    arguments:
      - {name: time, type: string, description: SQL for the source time at which to judge.}
      - {name: tenants, type: relation, description: The table `tenant`.}
      - {name: studies, type: relation, description: The anchor `study`.}
      - {name: subjects, type: relation, description: The subjects' dimension.}
      - name: meanings
        type: relation
        description: >
          What each milestone says. A hidden meaning takes the place of a lesser one, for whoever
          can see it.
      - {name: starts, type: relation, description: The table `stated_start`.}

  - name: as_words
    description: >
      Text as the seed `status_term` is matched with it: in upper case, with single spaces for
      punctuation.

  - name: status_terms
    description: >
      A query of the rows of the seed `status_term` that a rule reads, each with its `pattern_txt`
      for LIKE.

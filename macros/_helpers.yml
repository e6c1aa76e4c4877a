macros:
  - name: setting
    description: >
      One of trialhouse's own variables, as `dbt_project.yml` gives it under `vars: trialhouse:`.

  - name: listed
    description: The `columns` with commas between them, each led by `alias` if one is given.

  - name: same
    description: >
      A join condition: each of the `columns` is equal in the aliases `left` and `right`.

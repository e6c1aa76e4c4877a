packages:
  - git: "{{ env_var('TRIALHOUSE_DBT_UTILS_GIT', 'https://github.com/dbt-labs/dbt-utils.git') }}"
    revision: 1.4.1

# What a team would write without trialhouse: three snapshots, and three tables rebuilt at each run.
name: stock
version: "1.0.0"
profile: trialhouse

flags:
  send_anonymous_usage_stats: false

models:
  +materialized: table

snapshots:
  +strategy: check
  +check_cols: all
  +hard_deletes: invalidate

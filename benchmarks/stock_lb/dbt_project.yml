# What a team would write to keep the history of one dataset without trialhouse.
name: stock_lb
version: "1.0.0"
profile: trialhouse

flags:
  send_anonymous_usage_stats: false

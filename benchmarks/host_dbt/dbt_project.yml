# A host with the stock project's three queries as its inputs. The benchmark gives their kind.
name: host
profile: trialhouse

flags:
  send_anonymous_usage_stats: false

vars:
  trialhouse_sources: []

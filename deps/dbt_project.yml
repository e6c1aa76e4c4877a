# A packages.yml at the root would stop dbt until its packages were installed. Here it is optional.
name: trialhouse_deps

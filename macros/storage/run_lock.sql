{#- Waits for the models that are running and holds back the rest, as erase, grant and verify do. See `join_runs` in macros/refresh/. -#}
{% macro exclude_runs() %}
    select pg_advisory_xact_lock({{ trialhouse.lock_id('runs') }});
{% endmacro %}

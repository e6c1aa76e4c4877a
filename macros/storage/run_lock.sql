{#-
    How every model and snapshot starts its transaction. They hold this lock in common, and take it
    before any other. For a replay or a verification, the command holds it.

    dbt-postgres leaves BEGIN to its driver, which sends only one: after any COMMIT, such as that of a
    hook outside the transaction, each statement would commit by itself.
-#}
{% macro join_runs() %}
    begin;
    {% if not env_var('TRIALHOUSE_SIDE_PREFIX', '') %} select pg_advisory_xact_lock_shared({{ trialhouse.lock_id('runs') }}); {% endif %}
{% endmacro %}


{#- Waits for the models that are running and holds back the rest, as erase, grant and verify do. -#}
{% macro exclude_runs() %}
    select pg_advisory_xact_lock({{ trialhouse.lock_id('runs') }});
{% endmacro %}

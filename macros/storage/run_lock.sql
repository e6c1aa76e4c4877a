{#- Every model and snapshot holds this lock in common, and takes it before any other. -#}
{% macro join_runs() %}
    {% if not side_prefix() %} select pg_advisory_xact_lock_shared({{ lock_id('runs') }}); {% endif %}
{% endmacro %}


{#- Waits for the models that are running and holds back the rest, as erase, grant and verify do. -#}
{% macro exclude_runs() %}
    select pg_advisory_xact_lock({{ lock_id('runs') }});
{% endmacro %}

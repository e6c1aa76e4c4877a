{#-
    `trialhouse replay` and `verify` build the models a second time, into schemas with a prefix and
    from the input up to some point. Such a build reads the warehouse's seeds and snapshots, is no
    run in the ledger, and keeps no state: it always starts from empty schemas.
-#}
{% macro side_prefix() %}
    {% do return(env_var('TRIALHOUSE_SIDE_PREFIX', '')) %}
{% endmacro %}


{#- The horizon lies halfway to the next number, so that it includes the last one whatever its kind. -#}
{% macro side_limits() %}
    {% if not this.schema.startswith(side_prefix()) %}
        {% do exceptions.raise_compiler_error('A side build needs a --target-path of its own.') %}
    {% endif %}
    {% set limits = fromjson(env_var('TRIALHOUSE_SIDE_LIMITS')) %}
    {% do return({'horizon': limits.number ~ '.5', 'run': limits.run, 'known_at': limits.known_at}) %}
{% endmacro %}

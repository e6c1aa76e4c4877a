{#- Whether a built-in source is in use. -#}
{% macro uses(source) %}
    {% set listed = trialhouse.host_setting('trialhouse_sources') %}
    {% do return(listed is none or source in listed) %}
{% endmacro %}


{#- Whether anything lands in the entity's feed: files, a log, or `trialhouse same`. -#}
{% macro has_feed(name) %}
    {% do return(trialhouse.uses('feed') or trialhouse.entity(name).keeps_keys or trialhouse.inputs(name, ['changes', 'versions']) != []) %}
{% endmacro %}


{% macro has_snapshot(name) %}
    {% do return(trialhouse.uses('live') or trialhouse.inputs(name) != []) %}
{% endmacro %}

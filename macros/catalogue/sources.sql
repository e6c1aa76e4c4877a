{% macro built_in_sources() %}
    {% do return(['sdtm', 'table', 'usdm', 'ctgov', 'feed', 'live']) %}
{% endmacro %}


{#- YAML cannot call a macro, so the property files read the same variable to set `enabled`. -#}
{% macro uses(source) %}
    {% if 'trialhouse_sources' not in context %}
        {% do context.update(trialhouse_sources=trialhouse.listed_sources()) %}
    {% endif %}
    {% do return(source in context.trialhouse_sources) %}
{% endmacro %}


{% macro listed_sources() %}
    {% set known, listed = trialhouse.built_in_sources(), trialhouse.host_setting('trialhouse_sources') %}
    {% set listed = var('trialhouse_sources', known) if listed is none else listed %}
    {% set choices = 'List any of ' ~ known | join(', ') ~ ', as in [sdtm, feed], or write [] for none.' %}
    {% if listed is string or listed is mapping or listed is not iterable %}
        {% do exceptions.raise_compiler_error('trialhouse_sources is no list. ' ~ choices) %}
    {% endif %}
    {% for name in listed if name not in known %}
        {% do exceptions.raise_compiler_error('trialhouse_sources has `' ~ name ~ '`, which is no built-in source. ' ~ choices) %}
    {% endfor %}
    {% do return(listed) %}
{% endmacro %}


{% macro has_datasets() %}
    {% do return(trialhouse.uses('sdtm') or trialhouse.uses('table')) %}
{% endmacro %}


{#- Whether anything lands in the entity's feed: files, a log, or `trialhouse same`. -#}
{% macro has_feed(name) %}
    {% do return(trialhouse.uses('feed') or trialhouse.entity(name).keeps_keys or trialhouse.inputs(name, ['changes', 'versions']) != []) %}
{% endmacro %}


{% macro has_snapshot(name) %}
    {% do return(trialhouse.uses('live') or trialhouse.inputs(name) != []) %}
{% endmacro %}


{% macro ref_if_used(staging_model) %}
    {% set source, name = staging_model.removeprefix('stg_').split('__') %}
    {% set is_used = trialhouse.has_feed(name) if source == 'feed'
        else trialhouse.has_snapshot(name) if source == 'live'
        else trialhouse.uses(source) or source not in trialhouse.built_in_sources() %}
    {% do return(ref(staging_model) if is_used else none) %}
{% endmacro %}

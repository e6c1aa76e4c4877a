{#- The columns that `trialhouse_columns` adds to an entity, as they are declared. What `check_extra_columns` refuses is left out. -#}
{% macro extra_columns(name) %}
    {% set all = trialhouse.host_setting('trialhouse_columns') %}
    {% set given = all.get(name) if all is mapping else none %}
    {% set found = {} %}
    {% for column in (given if given is mapping else []) if column is string %}{% do found.update({column: given[column]}) %}{% endfor %}
    {% do return(found) %}
{% endmacro %}

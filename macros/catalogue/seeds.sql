{#- The relation that holds a seed's rows. -#}
{% macro seed(name) %}
    {% do return(ref(name)) %}
{% endmacro %}

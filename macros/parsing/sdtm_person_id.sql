{#- The person that a variable of an SDTM row names. The rule is in macros/keys/key_functions.sql. -#}
{% macro person_id(variable='usubjid') -%}
    {{ trialhouse.schemas().staging }}.person_id(local_id_ind, study_id, {{ variable }})
{%- endmacro %}

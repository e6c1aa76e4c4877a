{#- The person of an SDTM row. The rule is in macros/keys/key_functions.sql. -#}
{% macro person_id() -%}
    {{ trialhouse.schemas().staging }}.person_id(local_id_ind, study_id, usubjid)
{%- endmacro %}

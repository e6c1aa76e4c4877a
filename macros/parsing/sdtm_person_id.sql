{% macro person_id(variable='usubjid') -%}
    {{ trialhouse.schemas().staging }}.person_id(local_id_ind, study_id, {{ variable }})
{%- endmacro %}

{#- One USUBJID is one person in all of a tenant's studies, unless it was loaded with --local-ids. -#}
{% macro person_id() -%}
    case when local_id_ind = 1 then study_id || ':' || usubjid else usubjid end
{%- endmacro %}

{% macro same_stream(left, right) -%}
    {{ trialhouse.same(['tenant_sk', 'source_cd', 'dataset_nm'], left, right) }}
    and coalesce({{ left }}.study_id, '') = coalesce({{ right }}.study_id, '')
{%- endmacro %}

{#-
    The one place that reads a subject's arm. A blinded role may not select those columns, and any query that names
    them fails for it. PL/pgSQL only checks the branch that it takes. It gives every version, so that queries start
    from it and join by index.
-#}
{% macro define_subject_arms(subjects) -%}
{% call trialhouse.helper_function() %}
create or replace function {{ this.schema }}._subject_arms(tenant integer, study text)
returns table (study_subject_dk bigint, arm_cd text, actual_arm_cd text)
language plpgsql stable as $$
begin
    if has_column_privilege('{{ subjects }}', 'arm_cd', 'select')
        and has_column_privilege('{{ subjects }}', 'actual_arm_cd', 'select')
    then
        return query select subjects.study_subject_dk, subjects.arm_cd, subjects.actual_arm_cd
        from {{ subjects }} as subjects where subjects.tenant_sk = tenant and subjects.study_id = study;
    else
        return query select subjects.study_subject_dk, cast(null as text), cast(null as text)
        from {{ subjects }} as subjects where subjects.tenant_sk = tenant and subjects.study_id = study;
    end if;
end
$$
{% endcall %}
{%- endmacro %}


{#- A FROM clause: each of `studies`, with its `subjects` and their `assigned` arms. A unit test's rows are in no table. -#}
{% macro subjects_with_arms(studies, subjects) -%}
    {{ studies }} as studies
    {% if model.resource_type == 'unit_test' -%}
    inner join {{ subjects }} as assigned on {{ trialhouse.same(['study_id', 'tenant_sk'], 'studies', 'assigned') }}
    {%- else -%}
    {%- set home = this if model.name in ['subject_status', 'study_subject_fact'] else ref('subject_status') -%}
    cross join lateral {{ home.schema }}._subject_arms(studies.tenant_sk, studies.study_id) as assigned
    {%- endif %}
    inner join {{ subjects }} as subjects
        on assigned.study_subject_dk = subjects.study_subject_dk and studies.tenant_sk = subjects.tenant_sk
{%- endmacro %}

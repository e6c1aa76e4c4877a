{% macro study_in_brief(tenant_sk, study_id) -%}
    select studies.study_nm, studies.status_cd, protocol.phase_cd, protocol.planned_subject_qty
    from (select 1 as one_num) as one_row
    left join {{ ref('study_dimension') }} as studies
        on studies.tenant_sk = {{ tenant_sk }} and studies.study_id = {{ study_id }} and {{ trialhouse.valid_as_of('studies') }}
    left join (
        select protocols.phase_cd, protocols.planned_subject_qty
        from {{ ref('study_protocol_dimension') }} as protocols
        where protocols.tenant_sk = {{ tenant_sk }} and protocols.study_id = {{ study_id }} and {{ trialhouse.valid_as_of('protocols') }}
        order by protocols.inferred_ind asc, protocols.valid_from_ts desc, protocols.protocol_id collate "C" desc
        limit 1
    ) as protocol on true
{%- endmacro %}

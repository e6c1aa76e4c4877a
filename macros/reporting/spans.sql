{% macro span_end() -%}
    coalesce({{ trialhouse.argument('to_ts') }}, 'infinity')
{%- endmacro %}


{% macro study_spans(studies, deliveries, start=none, end=none) -%}
    select
        studies.tenant_sk,
        studies.study_id,
        coalesce(
            {{ start or trialhouse.argument('from_ts') }},
            (array_agg(distinct deliveries.as_of_ts order by deliveries.as_of_ts desc))[2],
            '-infinity'
        ) as start_ts
    from {{ studies }} as studies
    left join {{ deliveries }} as deliveries
        on
            studies.study_id = coalesce(deliveries.study_id, '') and studies.tenant_sk = deliveries.tenant_sk
            and deliveries.status_cd = 'in force'
            -- A statement of `trialhouse same` is no transfer.
            and deliveries.reason_txt is null
            and deliveries.as_of_ts <= {{ end or trialhouse.span_end() }}
    group by studies.tenant_sk, studies.study_id
{%- endmacro %}

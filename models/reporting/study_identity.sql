-- One row per id of a study, with the first of all the ids that are the same study.
{% call helper_function() %}{{ graph_parts_ddl(this.schema ~ '._graph_parts') }}{% endcall %}

with merged as (
    {{ same_ids('study') }}
)

select
    tenants.tenant_cd,
    studies.study_id,
    coalesce(merged.main_id, studies.study_id) as main_study_id
from {{ ref('study') }} as studies
inner join {{ ref('tenant') }} as tenants on studies.tenant_sk = tenants.tenant_sk
left join merged on tenants.tenant_cd = merged.tenant_cd and studies.study_id = merged.id
-- A study is known from the first version of anything that is its own.
where
    {{ argument('as_of') }} is null
    or exists (
        select 1 from {{ ref('dataset_part') }} as parts
        where
            {{ same(['study_id', 'tenant_sk'], 'studies', 'parts') }}
            and parts.run_row_ids <> '{}' and parts.as_of_ts <= {{ as_of() }}
    )
    {% for e in things() if 'study_id' in e.key %}
        or exists (
            {% if link_ends_at(e.thing) %}
                select 1 from {{ ref(e.name ~ '_dimension') }} as owned
                where
                    owned.valid_from_ts <= {{ as_of() }}
            {% else %}
                select 1 from {{ ref(e.thing) }} as owned
                inner join {{ ref(e.history) }} as versions
                    on {{ same([e.lead, 'tenant_sk'], 'owned', 'versions') }}
                where
                    versions.valid_from_ts <= {{ as_of() }}
            {% endif %}
                and {{ same(['study_id', 'tenant_sk'], 'studies', 'owned') }}
        )
    {% endfor %}

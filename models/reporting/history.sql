-- One row per version of any thing or link, and study that it belongs to.
{% set anchors = {} %}
{% for name in setting('entities') if not entity(name).ends %}
    {% do anchors.update({entity(name).thing: ref(entity(name).thing)}) %}
{% endfor %}

with versions as (
    {% for name in setting('entities') %}
        {{ 'union all' if not loop.first }}
        {% if entity(name).ends %}
            {{ link_versions(name, ref(name), anchors, ref('code')) }}
        {% elif name == 'biologic_entity' %}
            {{ shared_versions(
                name, ref('biologic_entity_dimension'),
                bridge=ref('biologic_entity_study_subject_bridge'), owner=ref('study_subject'),
            ) }}
        {% elif name == 'trial_resource' %}
            {{ shared_versions(
                name, ref('trial_resource_dimension'),
                bridge=ref('study_resource_bridge'), owner=ref('study'),
            ) }}
        {% else %}
            {{ thing_versions(name, anchors[entity(name).thing], ref(entity(name).history)) }}
        {% endif %}
    {% endfor %}
)

select
    tenants.tenant_cd,
    versions.study_id,
    versions.entity_nm,
    versions.key_txt,
    versions.key_json,
    versions.attribute_json,
    versions.effective_from_dt,
    versions.effective_to_dt,
    versions.valid_from_ts,
    case when versions.valid_to_ts <= {{ as_of() }} then versions.valid_to_ts end as valid_to_ts,
    versions.study_period,
    -- Subqueries cost nothing where their columns are not asked for.
    (
        select cast(sources.cd as text) as source_cd from {{ ref('code') }} as sources
        where sources.code_sk = versions.source_code_sk
    ) as source_cd,
    versions.load_info_sk as delivery_num,
    {{ file_of('versions.load_info_sk') }} as file_nm,
    versions.tenant_sk,
    versions.thing_sk
from versions
inner join {{ ref('tenant') }} as tenants on versions.tenant_sk = tenants.tenant_sk
where versions.valid_from_ts <= {{ as_of() }}

-- One row per thing that a link names now and that no stream describes.
{% set dimensions = {
    'study': ref('study_dimension'),
    'study_protocol': ref('study_protocol_dimension'),
    'study_site': ref('study_site_dimension'),
    'arm': ref('arm_dimension'),
    'activity': ref('activity_dimension'),
    'trial_resource': ref('trial_resource_dimension'),
    'biologic_entity': ref('biologic_entity_dimension'),
    'study_subject': ref('study_subject_dimension'),
} %}

with found as (
    {% for name, dimension in dimensions.items() %}
        {% set key = entity(name).key %}
        {{ 'union all' if not loop.first }}
        select
            tenant_sk,
            {{ name }}_sk as thing_sk,
            awm_load_info_sk as load_info_sk,
            'UNDESCRIBED' as kind_cd,
            '{{ name }}' as entity_nm,
            {{ 'study_id' if 'study_id' in key else 'null' }} as study_id,
            {{ key[-1] }} as key_txt
        from {{ changed_part(dimension, name ~ '_sk', only_open=true) }}
        where inferred_ind = 1 and valid_to_ts is null and {{ key[-1] }} <> '(not applicable)'
    {% endfor %}
)

{{ as_findings(['kind_cd', 'entity_nm', 'study_id', 'key_txt', 'load_info_sk'], scope='thing_sk') }}

-- One row per thing that a link or a dataset names now and that no stream describes.
with found as (
    {% for e in linked_things() %}
        {{ 'union all' if not loop.first }}
        select
            tenant_sk,
            {{ e.lead }} as thing_sk,
            awm_load_info_sk as load_info_sk,
            'UNDESCRIBED' as kind_cd,
            '{{ e.name }}' as entity_nm,
            {{ 'study_id' if 'study_id' in e.key else 'null' }} as study_id,
            {{ e.key[-1] }} as key_txt
        from {{ changed_part(ref(e.name ~ '_dimension'), e.lead, only_open=true) }}
        where
            inferred_ind = 1 and valid_to_ts is null and {{ e.key[-1] }} <> '(not applicable)'
            -- Many a transfer has no TS, so a study that only its datasets name is no finding.
            {% if e.name == 'study' %}
                and (study_sk, tenant_sk) in (
                    {% for link, sk, _ in link_ends_at('study') %}
                        {{ 'union all' if not loop.first }}
                        select
                            links.{{ sk }},
                            links.tenant_sk
                        from {{ changed_part(ref(link.name), sk, only_open=true) }} as links
                        where links.valid_to_ts is null
                    {% endfor %}
                )
            {% endif %}
    {% endfor %}
)

{{ as_findings(['kind_cd', 'entity_nm', 'study_id', 'key_txt', 'load_info_sk'], scope='thing_sk') }}

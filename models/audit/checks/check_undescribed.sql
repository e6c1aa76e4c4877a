-- One row per thing that a link or a dataset names now and that no stream describes.
with placeholders as (
    {% for e in linked_things() %}
        {% set may_be_unlinked = e.name in ['study', 'study_subject', 'biologic_entity'] %}
        {{ 'union all' if not loop.first }}
        select
            things.tenant_sk,
            things.{{ e.lead }} as thing_sk,
            things.awm_load_info_sk as load_info_sk,
            {{ 'things.blinded_ind' if e.name == 'study_subject' else '0' }} as blinded_ind,
            '{{ e.name }}' as entity_nm,
            {{ 'things.study_id' if 'study_id' in e.key else 'null' }} as study_id,
            things.{{ e.key[-1] }} as key_txt,
            {{ 'linked.tenant_sk is not null' if may_be_unlinked else 'true' }} as is_linked
        from {{ changed_part(ref(e.name ~ '_dimension'), e.lead, only_open=true) }} as things
        {% if may_be_unlinked %}
            left join ({{ named_by_open_links(e) }}) as linked  -- noqa: ST05
                on {{ same([e.lead, 'tenant_sk'], 'things', 'linked') }}
        {% endif %}
        where
            things.inferred_ind = 1 and things.valid_to_ts is null
            {% if e.name == 'biologic_entity' %}
                -- An id that its sender has given up is rightly still the same as the new one.
                and (linked.tenant_sk is not null or not exists (
                    select 1 from {{ constant(ref(e.history)) }} as earlier
                    where {{ same([e.lead, 'tenant_sk'], 'things', 'earlier') }}
                ))
            {% endif %}
    {% endfor %}
),

-- Many a transfer has no TS, and many a registry number no record, so a study that only its
-- datasets or another study name is no finding.
found as (
    select
        *,
        case
            when entity_nm = 'study_subject' and not is_linked then 'NOT_IN_DM' else 'UNDESCRIBED'
        end as kind_cd
    from placeholders
    where key_txt <> '(not applicable)' and (is_linked or entity_nm <> 'study')
)

{{ as_findings(
    ['kind_cd', 'entity_nm', 'study_id', 'key_txt', 'load_info_sk', 'blinded_ind'], scope='thing_sk'
) }}

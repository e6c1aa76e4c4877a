-- One row per thing that a link or a dataset names now and that no stream describes.
with placeholders as (
    {% for e in linked_things() %}
        {% set is_in_datasets = e.name in ['study', 'study_subject'] %}
        {{ 'union all' if not loop.first }}
        select
            things.tenant_sk,
            things.{{ e.lead }} as thing_sk,
            things.awm_load_info_sk as load_info_sk,
            '{{ e.name }}' as entity_nm,
            {{ 'things.study_id' if 'study_id' in e.key else 'null' }} as study_id,
            things.{{ e.key[-1] }} as key_txt,
            {{ 'linked.tenant_sk is not null' if is_in_datasets else 'true' }} as is_linked
        from {{ changed_part(ref(e.name ~ '_dimension'), e.lead, only_open=true) }} as things
        {% if is_in_datasets %}
            left join ({{ named_by_open_links(e) }}) as linked  -- noqa: ST05
                on {{ same([e.lead, 'tenant_sk'], 'things', 'linked') }}
        {% endif %}
        where things.inferred_ind = 1 and things.valid_to_ts is null
    {% endfor %}
),

-- Many a transfer has no TS, so a study that only its datasets name is no finding.
found as (
    select
        *,
        case when is_linked then 'UNDESCRIBED' else 'NOT_IN_DM' end as kind_cd
    from placeholders
    where key_txt <> '(not applicable)' and (is_linked or entity_nm = 'study_subject')
)

{{ as_findings(['kind_cd', 'entity_nm', 'study_id', 'key_txt', 'load_info_sk'], scope='thing_sk') }}

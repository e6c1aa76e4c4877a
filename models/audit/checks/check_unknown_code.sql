-- One row per study, kind of link and code that the seeds lack, at the first link that has it.
with used as (
    {% for e in entities() if e.codes %}
        {{ 'union all' if not loop.first }}
        {% for column, domain in e.codes.items() %}
            {{ 'union all' if not loop.first }}
            select
                links.tenant_sk,
                links.load_info_sk,
                links.valid_from_ts,
                links.valid_to_ts,
                sent.row_num,
                '{{ e.name }}' as entity_nm,
                '{{ column }}' as column_nm,
                links.{{ column }} as value_txt,
                {{ 'links.study_id' if 'study_id' in e.key else 'null' }} as study_id,
                concat_ws(' / ', {{ listed(e.key | reject('in', e.default) | list, 'links') }})
                    as key_txt
            from ({{ with_unknown_code(stream_of(e), column, domain) }}) as links  -- noqa: ST05
            left join {{ constant(ref('stg_feed__' ~ e.name)) }} as sent
                on
                    {{ same(e.key + ['load_info_sk', 'tenant_sk'], 'links', 'sent') }}
                    and links.{{ column }} = sent.{{ column }}
        {% endfor %}
    {% endfor %}
),

-- A link that still holds goes before one that has ended.
found as (
    select distinct on (tenant_sk, study_id, entity_nm, column_nm, value_txt)
        *,
        'UNKNOWN_CODE' as kind_cd
    from used
    order by
        tenant_sk, study_id, entity_nm, column_nm, value_txt,
        valid_to_ts is not null, key_txt collate "C", valid_from_ts, row_num, load_info_sk
)

{{ as_findings(
    [
        'kind_cd', 'entity_nm', 'study_id', 'key_txt', 'column_nm', 'value_txt', 'row_num',
        'load_info_sk',
    ],
    scope='value_txt',
) }}

-- One row per study and code that the seeds lack, at the first link that has it.
with deliveries as not materialized (
    {{ deliveries_in_force(source('landing', 'delivery')) }}
),

-- A version may go on naming a file that a correction has replaced, so its row is found by time.
used as (
    {% for e in entities() if e.codes %}
        {% set feed = ref_if_used('stg_feed__' ~ e.name) %}
        {{ 'union all' if not loop.first }}
        {% for column, domain in e.codes.items() %}
            {{ 'union all' if not loop.first }}
            select
                links.tenant_sk,
                coalesce({{ 'sent.load_info_sk, ' if feed }}links.load_info_sk) as load_info_sk,
                links.valid_from_ts,
                links.valid_to_ts,
                {{ 'sent.row_num' if feed else 'cast(null as bigint)' }} as row_num,
                '{{ domain }}_cd' as column_nm,
                links.{{ column }} as value_txt,
                {{ 'links.study_id' if 'study_id' in e.key else 'null' }} as study_id,
                concat_ws(' / ', {{ listed(e.key | reject('in', e.default) | list, 'links') }})
                    as key_txt
            from {{ part_with_unknown_codes(stream_of(e), column, domain) }} as links
            {% if feed %}
                left join (
                    {{ constant(feed) }} as sent
                    inner join deliveries
                        on {{ same(['load_info_sk', 'tenant_sk'], 'sent', 'deliveries') }}
                )
                    on
                        {{ same(e.key + ['tenant_sk'], 'links', 'sent') }}
                        and links.{{ column }} = sent.{{ column }}
                        and links.stream_sk = deliveries.stream_sk
                        and links.valid_from_ts = coalesce(sent.changed_ts, deliveries.as_of_ts)
                        and sent.deleted_ind is distinct from 1
            {% endif %}
            where {{ is_unknown_code('links.' ~ column, domain) }}
        {% endfor %}
    {% endfor %}
),

-- A link that still holds goes before one that has ended.
found as (
    select distinct on (tenant_sk, column_nm, value_txt, study_id)
        *,
        'UNKNOWN_CODE' as kind_cd,
        'code' as entity_nm
    from used
    order by
        tenant_sk, column_nm, value_txt, study_id,
        valid_to_ts is not null, key_txt collate "C", valid_from_ts, row_num, load_info_sk
)

{{ as_findings(
    [
        'kind_cd', 'entity_nm', 'study_id', 'key_txt', 'column_nm', 'value_txt', 'row_num',
        'load_info_sk',
    ],
    scope='value_txt',
) }}

{{ restated_codes_scope(source('landing', 'delivery')) }}

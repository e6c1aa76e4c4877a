{#-
    What an incremental run of `stream_history` replays: each stream with news, from the earliest time
    that the news speaks of. A full delivery concerns every key of its stream; change rows, their own,
    unless an erasure has taken one of them, whose key is then not known.

    A delivery that simply follows a full one concerns no key if it has the same rows. If it is a DM, it concerns those
    of the rows that came or went, provided that SDTM's staging model gives each row of DM by itself, with its `row_num`.
-#}
{% macro replay_scope(e, live, delivered, supplied) %}
{%- set deliveries = source('landing', 'delivery') %}
{%- set by_row = 'row_num' in supplied.get('stg_sdtm__' ~ e.name, []) %}

{% call trialhouse.work_table('scope') %}
    {{ 'select load_info_sk as scope_key, tenant_sk from ' ~ live ~ ' as live' if live is string else trialhouse.changed_keys(live, 'load_info_sk') }}
{% endcall %}

{% call trialhouse.work_table('arrivals') %}
    select *, {{ trialhouse.simply_follows('news', deliveries) }} as previous_sk from ({{ trialhouse.new_deliveries(deliveries) }}) as news
{% endcall %}

{% call trialhouse.work_table('news') %}
    select
        news.load_info_sk as scope_key, news.tenant_sk, news.stream_sk, news.first_ts, news.previous_sk,
        news.load_info_sk = any({{ trialhouse.amended() }}) or news.kind_cd = 'full'
        {%- if by_row %} and (news.landing_table_nm = 'sdtm_dm' and news.local_id_ind = previous.local_id_ind) is not true{% endif %} as is_whole
    from {{ trialhouse.work('arrivals') }} as news
    left join {{ deliveries }} as previous on news.previous_sk = previous.load_info_sk and news.tenant_sk = previous.tenant_sk
    where news.content_hash is distinct from previous.content_hash
{% endcall %}

{% call trialhouse.work_table('streams') %}
    select stream_sk as scope_key, tenant_sk, min(first_ts) as since_ts, bool_or(is_whole) as is_whole
    from (
        select stream_sk, tenant_sk, first_ts, is_whole from {{ trialhouse.work('news') }}
        union all
        select stream_sk, tenant_sk, since_ts, false from {{ live }} as live where {{ trialhouse.in_scope('load_info_sk') }}
    ) as news
    group by stream_sk, tenant_sk
{% endcall %}

{% call trialhouse.work_table('deliveries') %}
    select deliveries.*
    from {{ trialhouse.work('streams') }} as streams
    inner join {{ deliveries }} as deliveries
        on streams.scope_key = deliveries.stream_sk and streams.tenant_sk = deliveries.tenant_sk
    where deliveries.last_ts >= streams.since_ts
{% endcall %}

{% call trialhouse.work_table('delivery_keys') %}
    select load_info_sk as scope_key, tenant_sk from {{ trialhouse.work('deliveries') }}
{% endcall %}

{% call trialhouse.work_table('changes') %}
    select scope_key, tenant_sk, stream_sk from {{ trialhouse.work('news') }}
    where (stream_sk, tenant_sk) in (select scope_key, tenant_sk from {{ trialhouse.work('streams') }} where not is_whole)
{% endcall %}

{% call trialhouse.work_table('compared') %}
    select unnest(array[scope_key, previous_sk]) as scope_key, tenant_sk, stream_sk from {{ trialhouse.work('news') }}
    where previous_sk is not null and (stream_sk, tenant_sk) in (select scope_key, tenant_sk from {{ trialhouse.work('streams') }} where not is_whole)
{% endcall %}

{#- By its name, since as a source it would have each delivery of any dataset wake this model. #}
{% call trialhouse.work_table('unshared_rows') %}
    select min(load_info_sk) as load_info_sk, tenant_sk, stream_sk, min(row_offset_qty + row_num) as row_num
    from (
        {{ trialhouse.rows_of_parts(
            '(select parts.*, stream_sk from ' ~ trialhouse.schemas().landing ~ '.dataset_part as parts inner join ' ~ trialhouse.work('compared')
            ~ ' as compared on parts.load_info_sk = compared.scope_key and parts.tenant_sk = compared.tenant_sk) as parts',
            ['load_info_sk', 'tenant_sk', 'stream_sk', 'row_offset_qty'],
        ) }}
    ) as sent
    group by tenant_sk, stream_sk, row_id
    having min(load_info_sk) = max(load_info_sk)
{% endcall %}

{#- Citus unites these on the workers only if tenant_sk has the place that it has in the views. #}
{% call trialhouse.work_table('keys') %}
    select tenant_sk, {{ e.lead }} as scope_key, stream_sk, {{ trialhouse.id_hash(e) }} as id_hash from {{ live }} as live where {{ trialhouse.in_scope('load_info_sk') }}
    {% for staged in delivered if 'changed_ts' in supplied[staged.identifier] or by_row and staged.identifier.startswith('stg_sdtm__') %}
    {%- set is_dm = staged.identifier.startswith('stg_sdtm__') %}
    union
    select changed.tenant_sk, changed.{{ e.lead }}, changes.stream_sk, changed.id_hash
    from (
        select tenant_sk, {{ trialhouse.key_columns(e) }}, load_info_sk, {{ 'row_num,' if is_dm }} {{ trialhouse.id_hash(e) }} as id_hash from {{ staged }}
        where load_info_sk = any({{ trialhouse.work_list('compared' if is_dm else 'changes') }})
    ) as changed
    inner join {{ trialhouse.work('unshared_rows' if is_dm else 'changes') }} as changes
        on {{ trialhouse.same(['load_info_sk', 'row_num'], 'changed', 'changes') if is_dm else 'changed.load_info_sk = changes.scope_key' }} and changed.tenant_sk = changes.tenant_sk
    {% endfor %}
{% endcall %}

{% call trialhouse.work_table('needs_all_ids') %}
    select tenant_sk from {{ trialhouse.work('streams') }} where is_whole
    union all
    select tenant_sk from {{ trialhouse.work('keys') }} group by tenant_sk having count(*) > {{ trialhouse.bulk_rows() }}
{% endcall %}

{% call trialhouse.work_table('few_ids') %}
    select id_hash as scope_key, tenant_sk from {{ trialhouse.work('keys') }} where not {{ trialhouse.work_has_rows('needs_all_ids') }}
{% endcall %}

{% call trialhouse.work_table('live') %}
    select * from {{ live }} as live where {{ trialhouse.in_scope(e.lead, 'keys') }}
{% endcall %}

{% call trialhouse.work_table('stale') %}
    select held.*, streams.since_ts
    from {{ trialhouse.work('streams') }} as streams
    inner join {{ this }} as held on streams.scope_key = held.stream_sk and streams.tenant_sk = held.tenant_sk
    where streams.is_whole and {{ trialhouse.end_of('held') }} >= streams.since_ts
    union all
    select held.*, streams.since_ts
    from {{ trialhouse.work('keys') }} as changed
    inner join {{ trialhouse.work('streams') }} as streams
        on changed.stream_sk = streams.scope_key and changed.tenant_sk = streams.tenant_sk
    inner join {{ this }} as held
        on changed.scope_key = held.{{ e.lead }} and {{ trialhouse.same(['stream_sk', 'tenant_sk'], 'changed', 'held') }}
    where {{ trialhouse.end_of('held') }} >= streams.since_ts
{% endcall %}
{% endmacro %}


{#- A late change row replays the full deliveries after it. This passes over their other keys before any is typed or hashed. -#}
{% macro may_be_replayed(e) -%}
    ({{ trialhouse.work_has_rows('needs_all_ids') }} or {{ trialhouse.id_hash(e) }} = any({{ trialhouse.work_list('few_ids') }}))
{%- endmacro %}


{% macro id_hash(e) -%} hashtextextended(coalesce({{ e.sks[e.lead][-1] }}, ''), 0) {%- endmacro %}


{#-
    If `delivery` is its stream's newest, both it and the one before it are full, and nothing else is at or
    after that one's time: the number of that one. Otherwise NULL. Most of a nightly extract's deliveries are such.
-#}
{% macro simply_follows(delivery, deliveries) -%}
(
    select case
        when count(*) = 2 and bool_and(recent.kind_cd = 'full' and recent.withdrawn_num is null and recent.load_info_sk < {{ trialhouse.horizon() }})
            then min(recent.load_info_sk) filter (where recent.last_ts < {{ delivery }}.last_ts)
    end
    from (
        select * from {{ deliveries }} as later
        where {{ trialhouse.same(['stream_sk', 'tenant_sk'], 'later', delivery) }} and later.last_ts >= (
            select max(earlier.last_ts) from {{ deliveries }} as earlier
            where {{ trialhouse.same(['stream_sk', 'tenant_sk'], 'earlier', delivery) }} and earlier.last_ts < {{ delivery }}.last_ts
        )
        -- A third settles it. Otherwise each delivery of a backlog would read all that follow.
        order by later.last_ts limit 3
    ) as recent
)
{%- endmacro %}

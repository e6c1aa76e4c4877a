{#-
    What an incremental run of `stream_history` replays: each stream with news, from the earliest time
    that the news speaks of. A full delivery concerns every key of its stream; change rows, their own,
    unless an erasure has taken one of them, whose key is then not known.
-#}
{% macro replay_scope(e, live, delivered, supplied) %}
{%- set deliveries = source('landing', 'delivery') %}

{% call trialhouse.work_table('scope') %} {{ trialhouse.changed_keys(live, 'load_info_sk') }} {% endcall %}

{% call trialhouse.work_table('news') %}
    select load_info_sk as scope_key, tenant_sk, stream_sk, kind_cd = 'full' or load_info_sk = any({{ trialhouse.amended() }}) as is_whole, first_ts
    from ({{ trialhouse.new_deliveries(deliveries) }}) as news
    where not {{ trialhouse.only_restates('news', deliveries) }}
{% endcall %}

{% call trialhouse.work_table('streams') %}
    select stream_sk as scope_key, tenant_sk, min(first_ts) as since_ts, bool_or(is_whole) as is_whole
    from (
        select stream_sk, tenant_sk, first_ts, is_whole from {{ trialhouse.work('news') }}
        union all
        select stream_sk, tenant_sk, changed_ts, false from {{ live }} where {{ trialhouse.in_scope('load_info_sk') }}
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

{#- Citus unites these on the workers only if tenant_sk has the place that it has in the views. #}
{% call trialhouse.work_table('keys') %}
    select tenant_sk, {{ e.lead }} as scope_key, stream_sk, {{ trialhouse.id_hash(e) }} as id_hash from {{ live }} where {{ trialhouse.in_scope('load_info_sk') }}
    {% for staged in delivered if 'changed_ts' in supplied[staged.identifier] %}
    union
    select changed.tenant_sk, changed.{{ e.lead }}, changes.stream_sk, changed.id_hash
    from (
        select tenant_sk, {{ trialhouse.key_columns(e) }}, load_info_sk, {{ trialhouse.id_hash(e) }} as id_hash from {{ staged }}
        where load_info_sk = any({{ trialhouse.work_list('changes') }})
    ) as changed
    inner join {{ trialhouse.work('changes') }} as changes
        on changed.load_info_sk = changes.scope_key and changed.tenant_sk = changes.tenant_sk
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
    select * from {{ live }} where {{ trialhouse.in_scope(e.lead, 'keys') }}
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
        on
            changed.scope_key = held.{{ e.lead }} and changed.tenant_sk = held.tenant_sk
            -- The sum keeps the planner to the key's index: one stream can hold a million.
            and changed.stream_sk = held.stream_sk + 0
    where {{ trialhouse.end_of('held') }} >= streams.since_ts
{% endcall %}
{% endmacro %}


{#- A late change row replays the full deliveries after it. This passes over their other keys before any is typed or hashed. -#}
{% macro may_be_replayed(e) -%}
    ({{ trialhouse.work_has_rows('needs_all_ids') }} or {{ trialhouse.id_hash(e) }} = any({{ trialhouse.work_list('few_ids') }}))
{%- endmacro %}


{% macro id_hash(e) -%} hashtextextended(coalesce({{ e.sks[e.lead][-1] }}, ''), 0) {%- endmacro %}


{#-
    Whether a stream's newest delivery has the same rows as the one before it, with nothing else at or
    after that one's time. Most studies of a nightly extract do, and they change no version.
-#}
{% macro only_restates(delivery, deliveries) -%}
(
    select count(*) = 2 and bool_and(
        recent.kind_cd = 'full' and recent.content_hash = {{ delivery }}.content_hash
        and recent.withdrawn_num is null and recent.load_info_sk < {{ trialhouse.horizon() }}
    )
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

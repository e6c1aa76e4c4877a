{#-
    A statement holds until the key's next statement or the stream's next full delivery, whichever is first. That
    delivery either restates the key or ends it, so a missing key needs no row of its own.
-#}
{% macro stream_history(name, live, delivered) %}
{%- set e = trialhouse.entity(name) %}
{%- set key = e.identity + ['tenant_sk', 'stream_sk'] %}
{%- set stream = ['source_code_sk', 'stream_study_id', 'dataset_nm', 'sender_nm'] %}
{%- set carried = key + e.names | list + stream + e.key + e.kinds | list %}
{%- set delivered = delivered | select | list %}
{%- set supplied = trialhouse.columns_of(delivered) %}
{%- set live = live or trialhouse.no_live_rows(e) %}
with deliveries as not materialized (
    select
        *,
        lead(as_of_ts) over in_order as next_full_ts,
        lead(load_info_sk) over in_order as next_full_sk
    from ({{ trialhouse.deliveries_in_force(trialhouse.work_or('deliveries', source('landing', 'delivery'))) }}) as in_force
    window in_order as (partition by stream_sk, tenant_sk, kind_cd order by as_of_ts)
),

delivered as (
    {% for staged in delivered %}
    select {{ trialhouse.key_columns(e) }}, {{ trialhouse.every_column(e, staged, supplied[staged.identifier]) }}
    from {{ staged }}
    {% call trialhouse.if_incremental() %}
    where load_info_sk = any({{ trialhouse.work_list('delivery_keys') }}) and {{ trialhouse.may_be_replayed(e) }}
    {% endcall %}
    {{ 'union all' if not loop.last }}
    {% else %}
    select * from {{ trialhouse.no_live_rows(e) }} as nothing
    {% endfor %}
),

statements as (
    select
        {% for column in carried -%}
        {{ 'deliveries.study_id as ' if column == 'stream_study_id' else 'deliveries.' if column in stream + ['stream_sk'] else 'delivered.' }}{{ column }},
        {% endfor -%}
        delivered.load_info_sk,
        coalesce(delivered.changed_ts, deliveries.as_of_ts) as valid_from_ts,
        -- At one instant a log's rows are in its own order. Else a change row beats a full delivery, and a later one an earlier.
        coalesce(delivered.change_seq, 0) as change_seq,
        case when deliveries.kind_cd = 'change' then delivered.load_info_sk else 0 end as strength,
        delivered.deleted_ind,
        case when deliveries.kind_cd = 'full' then deliveries.next_full_ts end as next_full_ts,
        case when deliveries.kind_cd = 'full' then deliveries.next_full_sk end as next_full_sk
    from delivered
    inner join deliveries on {{ trialhouse.same(['load_info_sk', 'tenant_sk'], 'delivered', 'deliveries') }}

    union all

    -- A sender's table has the last word on the present, and its log on the past.
    select
        {{ trialhouse.listed(carried) }}, load_info_sk, changed_ts,
        coalesce(change_seq, case
            when changed_ts = max(changed_ts) filter (where change_seq is null) over (partition by {{ trialhouse.listed(key) }})
                then cast('Infinity' as numeric)
            else '-Infinity'
        end),
        load_info_sk, deleted_ind, null, null
    from {{ trialhouse.work_or('live', live) }} as live

    {% call trialhouse.if_incremental() %}
    -- A version that began before the replay stands in for all earlier statements.
    union all

    select {{ trialhouse.listed(carried) }}, load_info_sk, valid_from_ts, 0, -1, 0, null, null
    from {{ trialhouse.work('stale') }}
    where valid_from_ts < since_ts
    {% endcall %}
),

fulls as (
    select stream_sk, tenant_sk, array_agg(as_of_ts order by as_of_ts) as as_of_tss, array_agg(load_info_sk order by as_of_ts) as load_info_sks
    from deliveries
    where kind_cd = 'full'
    group by stream_sk, tenant_sk
),

-- Any other statement than a full delivery's has to look up the next full delivery.
bounded as (
    select
        {{ trialhouse.listed(carried + ['load_info_sk', 'valid_from_ts', 'change_seq', 'strength', 'deleted_ind'], 'statements') }},
        coalesce(statements.next_full_ts, fulls.as_of_tss[width_bucket(statements.valid_from_ts, fulls.as_of_tss) + 1]) as next_full_ts,
        coalesce(statements.next_full_sk, fulls.load_info_sks[width_bucket(statements.valid_from_ts, fulls.as_of_tss) + 1]) as next_full_sk
    from statements
    left join fulls
        on case when statements.strength <> 0 then statements.stream_sk end = fulls.stream_sk and statements.tenant_sk = fulls.tenant_sk
    {% call trialhouse.if_incremental() %}
    inner join {{ trialhouse.work('streams') }} as streams
        on statements.stream_sk = streams.scope_key and statements.tenant_sk = streams.tenant_sk
    left join {{ trialhouse.work('keys') }} as changed
        on statements.{{ e.lead }} = changed.scope_key and {{ trialhouse.same(['stream_sk', 'tenant_sk'], 'statements', 'changed') }}
    where
        (statements.strength = -1 or statements.valid_from_ts >= streams.since_ts)
        and (streams.is_whole or changed.scope_key is not null)
    {% endcall %}
),

ended as (
    select
        *,
        least(lead(valid_from_ts) over in_order, next_full_ts) as valid_to_ts,
        case
            when lead(valid_from_ts) over in_order <= coalesce(next_full_ts, 'infinity')
                then lead(load_info_sk) over in_order
            else next_full_sk
        end as end_load_info_sk,
        lag(row({{ trialhouse.listed(e.key) }})) over in_order as previous_key
    from bounded
    window in_order as (partition by {{ trialhouse.listed(key) }} order by valid_from_ts, change_seq, strength)
),

-- A statement that was beaten at its own instant is left with an empty period.
periods as not materialized (
    select {{ trialhouse.listed(carried) }}, load_info_sk, end_load_info_sk, valid_from_ts, valid_to_ts
    from ended
    where case
        when previous_key <> row({{ trialhouse.listed(e.key) }})
            then {{ trialhouse.schemas().staging }}.stop_on_collision('{{ name }}', cast(previous_key as text), cast(row({{ trialhouse.listed(e.key) }}) as text))
        else deleted_ind is distinct from 1 and valid_from_ts is distinct from valid_to_ts
    end
),

{{ trialhouse.join_equal_periods('periods', key, e.kinds, end_columns=['valid_to_ts', 'end_load_info_sk']) }},

versions as (
    select
        {{ trialhouse.listed(carried) }},
        valid_from_ts,
        version_valid_to_ts as valid_to_ts,
        load_info_sk,
        version_end_load_info_sk as end_load_info_sk
    from joined
    where not continues
)

-- While each stream speaks of one instant only, there are no periods to join.
select {{ trialhouse.listed(carried) }}, valid_from_ts, valid_to_ts, load_info_sk, end_load_info_sk
from {% call trialhouse.shortcut('versions', 'periods') %}
    select tenant_sk from {{ live }} as live
    union all
    select tenant_sk from {{ source('landing', 'delivery') }} group by stream_sk, tenant_sk having min(first_ts) < max(last_ts)
{% endcall %} as versions

{{ config(unique_key=key + ['valid_from_ts']) }}
{% for column in ['stream_sk'] + e.sks | list %}{{ trialhouse.index_on_versions(column) }} {% endfor %}
{% for column in trialhouse.study_columns(e) if e.ends %}{{ trialhouse.index_on(column) }} {% endfor %}
{{ trialhouse.replay_scope(e, live, delivered, supplied) }}
{% endmacro %}

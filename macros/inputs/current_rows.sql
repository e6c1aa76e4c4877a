{#-
    Sets the live table and the `current` inputs beside what their snapshot holds: one row for each of theirs,
    and for each key that they have lost. A key is also lost if the sender's log holds it and its table does not, provided
    that the table has ever had a row of that tenant.
-#}
{% macro compare_current(e, keyed, taken, readings, now, untaken_log=none) -%}
{%- set names = trialhouse.schemas() %}
{%- set snapshot = trialhouse.input_table(names.snapshots, e.name ~ '_snapshot') %}
{%- set sent_ts = 'coalesce(seen.changed_ts, ' ~ names.staging ~ '.to_utc(seen.changed_at))' %}
{%- set whole = trialhouse.text_array(trialhouse.whole_senders(readings, 'current')) %}
{%- set key = ['live_key', 'tenant', 'tenant_sk', 'sender_nm'] + e.key %}
with ranked as (
    select
        *,
        count(*) filter (where deleted_ind = 0) over per_key > 1 as is_repeated,
        row_number() over per_key as place_num
    from {{ keyed }}
    where input_kind_cd = 'current'
    window per_key as (
        partition by live_key
        order by deleted_ind nulls first, case when deleted_ind = 1 then coalesce(changed_ts, {{ names.staging }}.to_utc(changed_at)) end desc nulls last
        rows between unbounded preceding and unbounded following
    )
),

-- A key that was deleted and made again has both rows.
seen as (
    select * from ranked where place_num = 1 or deleted_ind = 0
),

taken as (
    {{ trialhouse.with_live_key(e, taken) }}
),

snapshotted as not materialized (
    select * from {{ snapshot }} as snapshot_rows where dbt_valid_to is null
),

logged as (
    select distinct on (live_key) *
    from (
        select {{ trialhouse.listed(key) }}, changed_ts, change_seq, deleted_ind, load_info_sk from taken
        {% if untaken_log %} union all select {{ trialhouse.listed(key) }}, changed_ts, change_seq, deleted_ind, null from {{ untaken_log }} {% endif %}
    ) as stated
    where (tenant_sk, sender_nm) in (select tenant_sk, sender_nm from seen union select tenant_sk, sender_nm from snapshotted)
    order by live_key, changed_ts desc, change_seq desc, load_info_sk desc
),

held as (
    select
        {% for column in key %}coalesce(snapshotted.{{ column }}, logged.{{ column }}) as {{ column }}, {% endfor %}
        snapshotted.input_nm,
        snapshotted.row_hash,
        snapshotted.changed_ts as previous_ts,
        snapshotted.deleted_ind,
        snapshotted.unseen_ind,
        logged.changed_ts > snapshotted.changed_ts as is_overtaken,
        (
            snapshotted.deleted_ind = 0
            or logged.deleted_ind = 0 and logged.changed_ts > coalesce(snapshotted.changed_ts, '-infinity') and logged.changed_ts < {{ now }}
        ) is true as is_held
    from snapshotted
    full join logged on snapshotted.live_key = logged.live_key
),

paired as (
    select
        {% for column in key %}coalesce(seen.{{ column }}, held.{{ column }}) as {{ column }}, {% endfor %}
        {{ trialhouse.listed(e.kinds | list + ['changed_at', 'row_hash', 'has_owner', 'row_problem', 'is_repeated'], 'seen') }},
        seen.changed_ts as sent_ts,
        case when coalesce(seen.sender_nm, held.sender_nm) is not null then coalesce(
            seen.input_nm, held.input_nm,
            cast({{ trialhouse.quoted(tojson(trialhouse.tables_by_sender(readings))) }} as jsonb) ->> held.sender_nm
        ) end as input_nm,
        coalesce(seen.deleted_ind, 1) as deleted_ind,
        held.previous_ts,
        (held.unseen_ind = 1) is true as was_unseen,
        case when seen.live_key is null and held.deleted_ind is distinct from 0 then 1 end as unseen_ind,
        cast(held.is_held is true as integer) as held_ind,
        cast(held.is_held is true and seen.live_key is null and coalesce(held.sender_nm, '') = any({{ whole }}) as integer) as lost_ind,
        case
            when seen.live_key is null then false
            when (seen.row_hash, seen.deleted_ind) is distinct from (held.row_hash, held.deleted_ind) then true
            -- The same values are news if the log has said anything since.
            when held.is_overtaken then {{ sent_ts }} > held.previous_ts and {{ sent_ts }} <= {{ now }}
        end is true as is_changed
    from seen
    full join held on seen.live_key = held.live_key
)

select
    *,
    {{ trialhouse.is_shrunk(
        "case when sender_nm is not null or exists (select from " ~ names.ledger ~ ".input_look as look where look.input_nm = '" ~ names.live ~ '.' ~ e.name ~ "') then 0 else 20 end"
    ) }} as is_shrunk
from paired
{%- endmacro %}


{% macro tables_by_sender(readings) %}
    {% set tables = readings | selectattr('kind', 'eq', 'current') | selectattr('sender') | list %}
    {% do return(dict(zip(tables | map(attribute='sender'), tables | map(attribute='model')))) %}
{% endmacro %}


{#- The snapshot's new rows. A key that is left out stays as it is, which is how a doubtful row changes nothing. -#}
{% macro current_changes(e, compared, now) -%}
select
    {{ trialhouse.listed(['live_key', 'tenant', 'tenant_sk', 'input_nm', 'sender_nm'] + e.key + e.kinds | list) }},
    changed_at,
    case
        when stated_ts > coalesce(previous_ts, '-infinity') and stated_ts <= {{ now }} then stated_ts
        -- The table was only behind its log, so the key was never gone.
        when was_unseen and lost_ind = 0 then previous_ts
        else {{ now }}
    end as changed_ts,
    previous_ts,
    deleted_ind,
    unseen_ind,
    row_hash,
    {{ trialhouse.run_of_this_invocation() }} as load_info_sk
from (
    select *, coalesce(sent_ts, {{ trialhouse.schemas().staging }}.to_utc(changed_at)) as stated_ts
    from {{ compared }}
    where (is_changed or lost_ind = 1) and row_problem is null and is_repeated is not true and not is_shrunk
    offset 0
) as changed
{%- endmacro %}

{#-
    Sets the live table and the `current` inputs beside what their snapshot holds: one row for each of theirs,
    and for each key that they have lost. A key is also lost if the sender's log holds it and its table does not, provided
    that the table has ever had a row of that tenant. The snapshot's open rows that are not among `unsettled` are only counted.
-#}
{% macro compare_current(e, keyed, taken, readings, now, unsettled=none, untaken_log=none) -%}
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

open_rows as not materialized (
    select * from {{ snapshot }} as snapshot_rows where dbt_valid_to is null
),

snapshotted as not materialized (
    select * from {{ unsettled or 'open_rows' }}
),

resting as not materialized (
    select * from open_rows where not exists (select from snapshotted where snapshotted.live_key = open_rows.live_key)
),

logged as (
    select distinct on (live_key) *
    from (
        select {{ trialhouse.listed(key) }}, changed_ts, change_seq, deleted_ind, row_hash, load_info_sk from taken
        {% if untaken_log %} union all select {{ trialhouse.listed(key) }}, changed_ts, change_seq, deleted_ind, row_hash, null from {{ untaken_log }} {% endif %}
    ) as stated
    where
        not exists (select from resting where resting.live_key = stated.live_key)
        and (tenant_sk, sender_nm) in (select tenant_sk, sender_nm from seen union select tenant_sk, sender_nm from open_rows)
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
        snapshotted.changed_at,
        logged.changed_ts as logged_ts,
        logged.row_hash as logged_hash,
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
        {{ trialhouse.listed(e.kinds | list + ['changed_at', 'row_hash', 'has_owner', 'row_problem', 'is_repeated', 'sent_hash'], 'seen') }},
        (seen.changed_at is distinct from held.changed_at) as is_redated,
        seen.changed_ts as sent_ts,
        case when coalesce(seen.sender_nm, held.sender_nm) is not null then coalesce(
            seen.input_nm, held.input_nm,
            cast({{ trialhouse.quoted(tojson(trialhouse.tables_by_sender(readings))) }} as jsonb) ->> held.sender_nm
        ) end as input_nm,
        coalesce(seen.deleted_ind, 1) as deleted_ind,
        held.previous_ts,
        held.logged_ts,
        held.logged_ts is not null and held.logged_hash is null as has_log_ended,
        (held.logged_ts is not null and held.logged_hash is not distinct from seen.row_hash) as does_log_agree,
        (held.unseen_ind = 1) is true as was_unseen,
        case when seen.live_key is null and coalesce(held.deleted_ind, 1) = 1 then 1 end as unseen_ind,
        cast(held.is_held is true as integer) as held_qty,
        cast(held.is_held is true and seen.live_key is null and coalesce(held.sender_nm, '') = any({{ whole }}) as integer) as lost_ind,
        case
            when seen.live_key is null then false
            when ((seen.row_hash, seen.deleted_ind) is distinct from (held.row_hash, held.deleted_ind)) then true
            -- The same values are news if the log has said anything since.
            when held.logged_ts > held.previous_ts then {{ sent_ts }} > held.previous_ts and {{ sent_ts }} <= {{ now }}
        end is true as is_changed
    from seen
    full join held on seen.live_key = held.live_key
),

dated as (
    select
        *,
        case
            when not is_changed and lost_ind = 0 then previous_ts
            -- The table was only behind its log, so the key was never gone.
            when was_unseen and does_log_agree and logged_ts <= previous_ts then previous_ts
            when stated_ts > coalesce(previous_ts, '-infinity') and stated_ts <= {{ now }} then stated_ts
            when does_log_agree and logged_ts > coalesce(previous_ts, '-infinity') and logged_ts <= {{ now }} then logged_ts
            when was_unseen and lost_ind = 0 then previous_ts
            else {{ now }}
        end as changed_ts
    from (select *, case when is_changed then coalesce(sent_ts, {{ names.staging }}.to_utc(changed_at)) end as stated_ts from paired offset 0) as timed
),

-- Only a loss needs the resting keys counted.
counts as (
    select input_nm, tenant_sk, held_qty, lost_ind from paired
    union all
    select input_nm, tenant_sk, count(*), 0 from resting
    where deleted_ind = 0 and exists (select from paired where lost_ind = 1)
    group by input_nm, tenant_sk
)

select
    *,
    case
        when is_repeated then array[jsonb_build_array('REPEATED_KEY')]
        else case when deleted_ind = 0 then {{ trialhouse.feed_problems(e) }} else '{}' end
            || case when sent_ts is null then {{ trialhouse.problems({'changed_at': 'utc'}) }} end
            || case when deleted_ind = 0 and has_log_ended and logged_ts > changed_ts then array[jsonb_build_array('ENDED_BY_LOG')] end
    end as problems
from dated
left join ({{ trialhouse.shrunk_parts(
    'counts',
    floor="case when input_nm is not null or '" ~ names.live ~ '.' ~ e.name ~ "' in (select look.input_nm from " ~ names.ledger ~ '.input_look as look) then 0 else 20 end',
) }}) as shrunk on coalesce(input_nm, '') = part_nm and tenant_sk = part_tenant_sk
{%- endmacro %}


{#-
    Leaves `unsettled`: the snapshot's open rows that a look must compare. The others were `sent` once, just as they are, no other row
    has their key, and no log has ended it since. One that was sent all the same joins `keyed` again, as often as it was sent.
-#}
{% macro unsettle(e, sent, keyed, taken) %}
    {%- set columns = ['live_key', 'tenant', 'tenant_sk', 'input_nm', 'sender_nm', 'changed_at', 'deleted_ind', 'row_hash', 'sent_hash'] + e.key + e.kinds | list %}
    {% set rows %}
        select snapshot_rows.*, settled.sent_qty
        from {{ trialhouse.input_table(trialhouse.schemas().snapshots, e.name ~ '_snapshot') }} as snapshot_rows
        left join (select sent_hash, count(*) as sent_qty from {{ sent }} where is_settled group by sent_hash) as settled using (sent_hash)
        left join (select distinct live_key from {{ keyed }} where input_kind_cd = 'current') as fresh using (live_key)
        left join (
            select live_key, max(changed_ts) as logged_ts from ({{ trialhouse.with_live_key(e, taken) }} where deleted_ind = 1) as ends group by live_key
        ) as ended using (live_key)
        where dbt_valid_to is null and (settled.sent_qty is distinct from 1 or fresh.live_key is not null or deleted_ind = 0 and logged_ts > changed_ts)
    {% endset %}
    {{ trialhouse.temporary_table('unsettled', rows) }}
    insert into {{ keyed }} ({{ trialhouse.listed(columns) }}, input_kind_cd, has_owner)
    select {{ trialhouse.listed(columns) }}, 'current', true from pg_temp.unsettled, generate_series(1, sent_qty);
{% endmacro %}


{#-
    Settles the rows that were sent in another spelling, and say nothing new. A later `changed_at` may yet matter
    to a sender with a log.
-#}
{% macro settle(e, compared, readings) %}
    {%- set logged = [] %}
    {%- for reading in readings if trialhouse.has_log(reading) %}{% do logged.append(reading.sender) %}{% endfor %}
    update {{ trialhouse.snapshot_table(e.name) }} as held set sent_hash = sent.sent_hash, input_nm = sent.input_nm
    from {{ compared }} as sent
    where
        held.live_key = sent.live_key and held.dbt_valid_to is null and sent.sent_hash is distinct from held.sent_hash
        and sent.sent_hash is not null and not is_changed and row_problem is null and problems = '{}'
        and (is_redated and sent.sender_nm = any({{ trialhouse.text_array(logged) }})) is not true
        and exists (select from {{ compared }} where not is_changed and sent_hash is not null)
{% endmacro %}


{% macro tables_by_sender(readings) %}
    {% set tables = readings | selectattr('kind', 'eq', 'current') | selectattr('sender') | list %}
    {% do return(dict(zip(tables | map(attribute='sender'), tables | map(attribute='model')))) %}
{% endmacro %}


{#- The snapshot's new rows. A key that is left out stays as it is, which is how a doubtful row changes nothing. -#}
{% macro current_changes(e, compared) -%}
select
    {{ trialhouse.listed(['live_key', 'tenant', 'tenant_sk', 'input_nm', 'sender_nm'] + e.key + e.kinds | list) }},
    changed_at, changed_ts, previous_ts, deleted_ind, unseen_ind, row_hash,
    case when problems = '{}' then sent_hash end as sent_hash,
    {{ trialhouse.run_of_this_invocation() }} as load_info_sk
from {{ compared }}
where (is_changed or lost_ind = 1) and row_problem is null and is_repeated is not true and shrink_txt is null
{%- endmacro %}

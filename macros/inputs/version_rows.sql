{#-
    A table of versions as statements: what it holds at each start and end. It also restates each instant that an
    earlier run took, so that history follows a version which has moved or gone. Only a version that had ended before
    its key's first one is left as it was taken, since the table may be pruned. `midway_ind` marks an instant at which
    no version starts or ends any more.
-#}
{% macro version_statements(e, keyed, taken, readings, now) -%}
{%- set whole = trialhouse.text_array(trialhouse.whole_senders(readings, 'versions')) %}
{%- set key = ['live_key', 'tenant', 'tenant_sk', 'sender_nm'] + e.key %}
with sent as (
    select * from {{ keyed }} where input_kind_cd = 'versions' and sender_nm = any({{ whole }})
),

periods as materialized (
    select *, changed_ts < lag(ended_ts) over (partition by live_key order by changed_ts, ended_ts) as is_overlap
    from (
        select distinct on (live_key, changed_ts, ended_ts, row_hash) * from sent
        where row_problem is null and deleted_ind = 0 and changed_ts < ended_ts and changed_ts <= {{ trialhouse.latest_believable(now) }}
    ) as distinct_periods
),

-- A key with any problem stays as it was.
problems as materialized (
    select {{ trialhouse.listed(key) }}, input_nm, has_owner, row_problem from sent where row_problem is not null
    union all
    select {{ trialhouse.listed(key) }}, input_nm, has_owner, array['TIED_CHANGE', 'valid_from_ts', changed_at] from periods where is_overlap
),

taken as (
    {{ trialhouse.with_live_key(e, taken) }} where input_kind_cd = 'versions'
),

earlier as (
    select
        *,
        min(changed_ts) filter (where midway_ind = 0) over later_first as next_ts,
        row_number() over later_first = 1 as is_last
    from (select distinct on (live_key, changed_ts) * from taken order by live_key, changed_ts, load_info_sk desc) as standing
    window later_first as (partition by live_key order by changed_ts desc rows between unbounded preceding and 1 preceding)
),

present as (
    select live_key, min(input_nm collate "C") as input_nm, min(changed_ts) filter (where deleted_ind = 0 and changed_ts < ended_ts) as first_ts
    from sent group by live_key
),

instants as (
    select {{ trialhouse.listed(key) }}, input_nm, edge_ts, 0 as held_qty, 0 as lost_ind
    from periods cross join lateral (values (changed_ts), (ended_ts)) as edges (edge_ts)
    where edge_ts <= {{ trialhouse.latest_believable(now) }}
    union all
    select
        {{ trialhouse.listed(key, 'earlier') }}, coalesce(present.input_nm, earlier.input_nm) collate "default", changed_ts,
        cast(is_last and deleted_ind = 0 as integer),
        cast(is_last and deleted_ind = 0 and (present.live_key is null or present.first_ts > changed_ts) is true as integer)
    from earlier
    left join present on earlier.live_key = present.live_key
    where next_ts is null or next_ts > present.first_ts
),

judged as (
    select * from instants left join ({{ trialhouse.shrunk_parts('instants') }}) as shrunk on input_nm = part_nm and tenant_sk = part_tenant_sk
)

select
    {{ trialhouse.listed(key + ['input_nm'], 'judged') }}, 'versions' as input_kind_cd, edge_ts as changed_ts,
    cast(-1 as numeric) as change_seq,  -- At one instant, the sender's log has the last word.
    coalesce(periods.deleted_ind, 1) as deleted_ind, periods.row_hash, cast((edge_ts > periods.changed_ts) is true as integer) as midway_ind,
    cast(null as text[]) as row_problem, true as has_owner, cast(null as text) as cursor_txt,
    {{ trialhouse.listed(e.kinds, 'periods') }}, shrink_txt, {{ trialhouse.schemas().staging }}.hash_key(judged.live_key) as key_hash
from judged
left join periods on judged.live_key = periods.live_key and edge_ts >= periods.changed_ts and edge_ts < periods.ended_ts
where not exists (select from problems where problems.live_key = judged.live_key)

union all

select
    {{ trialhouse.listed(key) }}, input_nm, 'versions', null, null, null, null, null, row_problem, has_owner, null,
    {% for column in e.kinds %}null, {% endfor %}null, null
from problems
{%- endmacro %}

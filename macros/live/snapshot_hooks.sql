{% macro before_snapshot(name=none) %}
{% if execute %}
{% set ledger = trialhouse.schemas().ledger %}
{% set e = trialhouse.entity(name or trialhouse.entity_of_snapshot(model.name)) %}
{% set live, snapshot = trialhouse.schemas().live ~ '.' ~ e.name, trialhouse.snapshot_table(e.name) %}
begin;
select {{ trialhouse.schemas().staging }}.join_runs();
select pg_advisory_xact_lock({{ trialhouse.lock_id(snapshot) }});
set local timezone = 'UTC';
set local enable_nestloop = off;
set local jit = off;
set local work_mem = '{{ var("work_mem", "64MB") }}';

-- Before the rows are read, so that a change made meanwhile counts as not yet seen.
{{ trialhouse.record_look(e.name) }};
{{ trialhouse.claim_live_keys(e, live) }}

create temporary table live_problem on commit drop as
with {{ trialhouse.compare_live(e, live, snapshot) }},

found as (
    select
        *,
        case
            when key_problem is not null then array[jsonb_build_array(key_problem[1], key_problem[2], null)]
            when is_repeated then array[jsonb_build_array('REPEATED_KEY', null, null)]
            else {{ trialhouse.feed_problems(e) }} || {{ trialhouse.problems({'changed_at': 'utc'}) }}
        end as problems
    from compared
)

-- A row with no usable tenant has no known owner, so its finding shows nothing of it.
select distinct
    tenant_sk,
    problem ->> 0 as kind_cd,
    case when has_owner then left({{ 'study_id' if 'study_id' in e.key else 'null' }}, 250) end as study_id,
    case when has_owner then left(concat_ws(' / ', {{ trialhouse.listed(e.key) }}), 1000) end as key_txt,
    problem ->> 1 as column_nm,
    problem ->> 2 as value_txt
from found
cross join lateral unnest(problems) as problem
where problem ->> 0 is not null
union all
select tenant_sk, 'LIVE_SHRINK', null, null, null, concat(sum(lost_ind), ' of ', sum(held_ind), ' keys are missing')
from compared
where is_shrunk
group by tenant_sk;

{% set columns = ['tenant_sk', 'kind_cd', 'study_id', 'key_txt', 'column_nm', 'value_txt'] %}
{% set is_same = "held.entity_nm = '" ~ e.name ~ "' and cast(row(" ~ trialhouse.listed(columns, 'held') ~ ') as text) = cast(row(' ~ trialhouse.listed(columns, 'found') ~ ') as text)' %}
delete from {{ ledger }}.live_problem as held
where held.entity_nm = '{{ e.name }}' and not exists (select from pg_temp.live_problem as found where {{ is_same }});

insert into {{ ledger }}.live_problem (entity_nm, {{ trialhouse.listed(columns) }})
select '{{ e.name }}', {{ trialhouse.listed(columns) }} from pg_temp.live_problem as found
where not exists (select from {{ ledger }}.live_problem as held where {{ is_same }})
{% endif %}
{% endmacro %}


{#- Tenants and codes have short keys. Each that is new takes its key, unless another has it. -#}
{% macro claim_live_keys(e, live) %}
{% set ledger, staging = trialhouse.schemas().ledger, trialhouse.schemas().staging %}
create temporary table live_claim on commit drop as
select distinct {{ trialhouse.live_tenant() }} as tenant
    {%- for column in e.codes %}, {{ staging }}.to_text(fields -> '{{ column }}') as {{ column }}{% endfor %}
from (select to_jsonb(live_row.*) as fields from {{ live }} as live_row offset 0) as sent;

-- In the order of the keys, so that two snapshots cannot deadlock over the same new tenants.
insert into {{ ledger }}.tenant
select distinct on (1) {{ staging }}.tenant_key(tenant), tenant
from (select coalesce(tenant, 'default') as tenant from pg_temp.live_claim) as named
order by 1, tenant collate "C"
on conflict do nothing;

{% if e.codes %}
{% set codes %}
    {% for column, domain in e.codes.items() %}
    {{ 'union all' if not loop.first }} select '{{ domain }}' as domain_cd, {{ column }} as cd from pg_temp.live_claim
    {% endfor %}
{% endset %}
{{ trialhouse.claim_codes(codes) }};
{% endif %}
{% endmacro %}


{% macro after_snapshot(name=none) %}
{% if execute %}
{% set ledger = trialhouse.schemas().ledger %}
{% set snapshot = trialhouse.snapshot_table(name or trialhouse.entity_of_snapshot(model.name)) %}
select {{ trialhouse.schemas().staging }}.tell_readers('{{ snapshot }}', $$select * from {{ snapshot }} where dbt_valid_from = now() at time zone 'UTC'$$);

-- The tenant of the findings that have no owner.
insert into {{ ledger }}.tenant
select distinct tenant_sk, 'default' from pg_temp.live_problem where tenant_sk = {{ trialhouse.schemas().staging }}.tenant_key('default')
on conflict do nothing;

select {{ ledger }}.note_rows('{ {{- snapshot -}} }')
{% endif %}
{% endmacro %}


{% macro wait_for_snapshots() -%}
{% for name in trialhouse.setting('entities') if trialhouse.has_snapshot(name) %}{{ trialhouse.wait_for(ref('stg_live__' ~ name)) }}{% endfor %}
{%- endmacro %}

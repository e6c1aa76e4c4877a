{#- Locks the snapshot, sets its clock to UTC, and records what is wrong in the live table. -#}
{% macro before_snapshot() %}
{% if execute %}
{% do refuse_empty_run() %}
{% set e = entity(this.identifier[:-('_snapshot' | length)]) %}
{{ join_runs() }}
select pg_advisory_xact_lock({{ lock_id(this.schema ~ '.' ~ this.identifier) }});
set local timezone = 'UTC';
set local enable_nestloop = off;
{{ planner_settings() }}

create temporary table live_problem on commit drop as
with {{ compare_live(e, 'live.' ~ e.name, this) }},

found as (
    select
        *,
        case
            when key_problem is not null then array[jsonb_build_array(key_problem[1], key_problem[2], null)]
            when is_repeated then array[jsonb_build_array('REPEATED_KEY', null, null)]
            else {{ feed_problems(e) }} || {{ problems({'changed_at': 'utc'}) }}
        end as problems
    from compared
)

-- A row with no tenant has no known owner, so its finding shows nothing of it.
select distinct
    coalesce(tenant, 'default') as tenant,
    tenant_sk,
    problem ->> 0 as kind_cd,
    case when tenant is not null then left({{ 'study_id' if 'study_id' in e.key else 'null' }}, 250) end as study_id,
    case when tenant is not null then left(concat_ws(' / ', {{ listed(e.key) }}), 1000) end as key_txt,
    problem ->> 1 as column_nm,
    problem ->> 2 as value_txt
from found
cross join lateral unnest(problems) as problem
union all
select tenant, tenant_sk, 'LIVE_SHRINK', null, null, null, concat(sum(lost_ind), ' of ', sum(held_ind), ' keys are missing')
from compared
where is_shrunk
group by tenant, tenant_sk;

{% set columns = ['tenant_sk', 'kind_cd', 'study_id', 'key_txt', 'column_nm', 'value_txt'] %}
{% set is_same = "held.entity_nm = '" ~ e.name ~ "' and cast(row(" ~ listed(columns, 'held') ~ ') as text) = cast(row(' ~ listed(columns, 'found') ~ ') as text)' %}
delete from ledger.live_problem as held
where held.entity_nm = '{{ e.name }}' and not exists (select from pg_temp.live_problem as found where {{ is_same }});

insert into ledger.live_problem (entity_nm, {{ listed(columns) }})
select '{{ e.name }}', {{ listed(columns) }} from pg_temp.live_problem as found
where not exists (select from ledger.live_problem as held where {{ is_same }})
{% endif %}
{% endmacro %}


{#- Registers new tenants, and tells the staging table that there are rows to copy. -#}
{% macro after_snapshot() %}
{% if execute %}
{% set taken = 'select * from ' ~ this ~ " where dbt_valid_from = now() at time zone 'UTC'" %}
{{ tell_readers(this.schema ~ '.' ~ this.identifier, taken) }}

-- In the order of their names, so that two snapshots cannot deadlock over the same new tenants.
select ledger.register_tenant(tenant)
from (
    select tenant from ({{ taken }}) as taken
    union
    select tenant from pg_temp.live_problem
    order by tenant
) as tenants
{% endif %}
{% endmacro %}


{#- For a model that reads what these hooks write to the ledger, so that it runs after them. -#}
{% macro wait_for_snapshots() -%}
{% for name in var('entities') -%}
-- depends_on: {{ ref(name ~ '_snapshot') }}
{% endfor %}
{%- endmacro %}

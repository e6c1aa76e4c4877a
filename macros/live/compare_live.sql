{#-
    CTEs that set a live table beside what its snapshot holds, ending with `compared`: one row per live
    row, and per key that the live table has lost.

    Columns are read by name out of JSON, so the table may gain or lack columns, or be a view with
    other types.
-#}
{% macro compare_live(e, live, snapshot) -%}
{%- set staging = trialhouse.schemas().staging -%}
{%- set ledger = trialhouse.schemas().ledger %}
{%- set values = e.kinds | list %}
sent as (
    select to_jsonb(live_row.*) as fields from {{ live }} as live_row offset 0
),

live_rows as (
    select
        {{ trialhouse.live_tenant() }} as tenant,
        {% for column in e.key + values -%}
        {{ staging }}.to_text(fields -> '{{ column }}') as {{ column }},
        {% endfor -%}
        {{ staging }}.to_text(fields -> 'changed_at') as changed_at
    from sent
    offset 0
),

owned as (
    select *, (tenant in (select tenant_cd from {{ ledger }}.tenant)) is true as has_owner from live_rows offset 0
),

keyed as (
    select
        *,
        {{ staging }}.tenant_key(case when has_owner then tenant else 'default' end) as tenant_sk,
        cast(jsonb_build_array(tenant{% for column in e.key %}, {{ trialhouse.defaulted(e, column) }}{% endfor %}) as text) as live_key,
        -- NULLs are left out, so that a column that a release adds changes no hash.
        {{ staging }}.hash_key(cast(jsonb_strip_nulls(jsonb_build_object(
            {% for column in values %}'{{ column }}', {{ column }}{{ ', ' if not loop.last }}{% endfor %}
        )) as text)) as row_hash,
        case
            {% for column in ['tenant'] + e.key -%}
            {% if column not in e.blank and column not in e.default -%}
            when {{ column }} is null then array['BLANK_KEY', '{{ column }}']
            {% endif -%}
            when {{ 'length(' ~ column ~ ') > 80' if column == 'relationship_type_cd' else 'octet_length(' ~ column ~ ') > 1000' }}
                then array['LONG_KEY', '{{ column }}']
            {% endfor %}
            -- A key that nobody has claimed came in this very moment. Its row waits, with no finding.
            when not has_owner then array[
                case when {{ staging }}.tenant_key(tenant) in (select tenant_sk from {{ ledger }}.tenant) then 'KEY_COLLISION' end, 'tenant'
            ]
            {% for column, domain in e.codes.items() -%}
            when {{ column }} is not null and left({{ column }}, 80) not in (select cd from {{ ledger }}.code_claim where domain_cd = '{{ domain }}') then array[
                case when {{ staging }}.code_key('{{ domain }}', left({{ column }}, 80)) in (select code_sk from {{ ledger }}.code_claim) then 'KEY_COLLISION' end,
                '{{ column }}'
            ]
            {% endfor %}
        end as key_problem
    from owned
),

seen as (
    select *, count(*) over (partition by live_key) > 1 as is_repeated
    from keyed
    {% for sk, parts in e.sks.items() if parts[0] in ['biologic_entity', 'study_subject'] -%}
    {{ 'where' if loop.first else 'and' }} not exists (
        select from {{ ledger }}.erased_key as erased
        where erased.erased_sk = {{ staging }}.{{ parts[0] }}_key(keyed.tenant_sk, {% for column in parts[1:] %}{{ trialhouse.defaulted(e, column) }}{{ ', ' if not loop.last }}{% endfor %})
    )
    {% endfor %}
),

paired as (
    select
        {% for column in ['live_key', 'tenant', 'tenant_sk'] + e.key -%}
        coalesce(seen.{{ column }}, held.{{ column }}) as {{ column }},
        {% endfor -%}
        {{ trialhouse.listed(values + ['changed_at', 'row_hash', 'has_owner', 'key_problem', 'is_repeated'], 'seen') }},
        (seen.row_hash is distinct from held.row_hash) as is_changed,
        held.changed_ts as previous_ts,
        cast(held.deleted_ind = 0 as integer) as held_ind,
        cast(held.deleted_ind = 0 and seen.live_key is null as integer) as lost_ind
    from seen
    full join (select * from {{ snapshot }} where dbt_valid_to is null) as held on seen.live_key = held.live_key
),

-- A table, or a tenant's part of it, that loses most of its keys is taken to be in mid-reload.
compared as (
    select
        *,
        coalesce(
            {{ 'false and' if var('allow_live_shrink', false) or env_var('TRIALHOUSE_ALLOW_LIVE_SHRINK', '0') == '1' }}
            sum(lost_ind) over per_tenant > 0 and (
                sum(lost_ind) over per_tenant > greatest(20, sum(held_ind) over per_tenant / 2)
                or sum(lost_ind) over () > greatest(20, sum(held_ind) over () / 2)
            ),
            false
        ) as is_shrunk
    from paired
    window per_tenant as (partition by tenant_sk)
)
{%- endmacro %}


{#- The tenant in a live row's `fields`. A table with no such column is the default tenant's. -#}
{% macro live_tenant() -%}
    case when fields ? 'tenant' then {{ trialhouse.schemas().staging }}.to_text(fields -> 'tenant') else 'default' end
{%- endmacro %}

{#-
    What `sent_rows` gives, less the settled rows and those about erased people, with

        live_key      the tenant, the natural key and the sender, as text
        row_hash      of its values. NULL if it is deleted
        row_problem   the kind of finding, the column and the value for which the row changes nothing
-#}
{% macro keyed_rows(e, sent, now) -%}
{%- set staging = trialhouse.schemas().staging -%}
{%- set ledger = trialhouse.schemas().ledger %}
with typed as (
    select
        {{ trialhouse.listed(['input_nm', 'input_kind_cd', 'sender_nm', 'cursor_txt', 'tenant'] + e.key + e.kinds | list + ['changed_at', 'ended_at', 'deleted', 'sent_hash']) }},
        change_seq as change_seq_txt,
        -- A table's time is parsed only if its row has changed.
        coalesce(changed_ts, case when input_kind_cd <> 'current' then {{ staging }}.to_utc(changed_at) end) as changed_ts,
        case when ended_at is null then 'infinity' else coalesce(ended_ts, {{ staging }}.to_utc(ended_at)) end as ended_ts,
        case when deleted is null then 0 else {{ staging }}.to_indicator(deleted) end as deleted_ind,
        case when change_seq is null then 0 else {{ staging }}.to_number(change_seq) end as change_seq,
        (tenant in (select tenant_cd from {{ ledger }}.tenant) or {{ staging }}.tenant_key(tenant) not in (select tenant_sk from {{ ledger }}.tenant))
            and tenant is not null as has_owner
    from {{ sent }} as sent
    where not is_settled
    offset 0
),

keyed as (
    select
        *,
        {{ staging }}.tenant_key(case when has_owner then tenant else 'default' end) as tenant_sk,
        {{ trialhouse.live_key(e) }} as live_key,
        -- NULLs are left out, so that a new column changes no hash.
        case when deleted_ind = 0 then {{ staging }}.hash_key(cast(jsonb_strip_nulls(
            {% for columns in e.kinds | batch(50) %}{{ '|| ' if not loop.first }}jsonb_build_object({% for column in columns %}'{{ column }}', {{ column }}{{ ', ' if not loop.last }}{% endfor %}){% endfor %}
        ) as text)) end as row_hash,
        case
            {% for column in ['tenant'] + e.key -%}
            {% if column not in e.blank and column not in e.default -%}
            when {{ column }} is null then array['BLANK_KEY', '{{ column }}']
            {% endif -%}
            when {{ 'length(' ~ column ~ ') > 80' if column == 'relationship_type_cd' else 'octet_length(' ~ column ~ ') > 1000' }}
                then array['LONG_KEY', '{{ column }}']
            {% endfor %}
            when not has_owner then array['KEY_COLLISION', 'tenant']
            {% for column, domain in e.codes.items() -%}
            when
                left({{ column }}, 80) not in (select cd from {{ ledger }}.code_claim where domain_cd = '{{ domain }}')
                and {{ staging }}.code_key('{{ domain }}', left({{ column }}, 80)) in (select code_sk from {{ ledger }}.code_claim)
                then array['KEY_COLLISION', '{{ column }}']
            {% endfor %}
            when deleted_ind is null then array['BAD_CHANGE', 'deleted', left(deleted, 200)]
            when input_kind_cd = 'changes' and (changed_ts between '1000-01-01' and {{ trialhouse.latest_believable(now) }}) is not true
                then array['BAD_CHANGE', 'changed_at', left(changed_at, 200)]
            when change_seq is null then array['BAD_CHANGE', 'change_seq', left(change_seq_txt, 200)]
            when input_kind_cd = 'versions' and (changed_ts >= '1000-01-01') is not true then array['BAD_CHANGE', 'valid_from_ts', left(changed_at, 200)]
            when input_kind_cd = 'versions' and (ended_ts >= changed_ts) is not true then array['BAD_CHANGE', 'valid_to_ts', left(ended_at, 200)]
        end as row_problem
    from typed
)

select * from keyed
{% for sk, parts in e.sks.items() if parts[0] in ['biologic_entity', 'study_subject'] -%}
{{ 'where' if loop.first else 'and' }} not exists (
    select from {{ ledger }}.erased_key as erased
    where erased.erased_sk = case
        when keyed.tenant_sk in (select distinct tenant_sk from {{ ledger }}.erased_key)
            then {{ staging }}.{{ parts[0] }}_key(keyed.tenant_sk, {% for column in parts[1:] %}{{ trialhouse.defaulted(e, column) }}{{ ', ' if not loop.last }}{% endfor %})
    end
)
{% endfor %}
{%- endmacro %}


{% macro live_key(e) -%}
    cast(
        jsonb_build_array(tenant{% for column in e.key %}, {{ trialhouse.defaulted(e, column) }}{% endfor %})
        || case when sender_nm is null then '[]' else to_jsonb(sender_nm) end
        as text
    )
{%- endmacro %}


{#- A sender's clock may be fast. -#}
{% macro latest_believable(now) -%} {{ now }} + interval '1 day' {%- endmacro %}


{#-
    The parts of inputs that have lost so many keys that they are taken to be in mid-reload: most of the input's, if more than `floor`,
    or most of a tenant's, if more than 20. `keys` has `input_nm`, `tenant_sk`, `held_qty` and `lost_ind`.
    With no floor, the input's other tenants wait too, with a blank `shrink_txt`: the lost keys may have moved to them.
-#}
{% macro shrunk_parts(keys, floor=0) -%}
    select part_nm, tenant_sk as part_tenant_sk, case when lost_qty > 0 then concat(lost_qty, ' of ', held_qty, ' keys are missing') else '' end as shrink_txt
    from (
        select
            coalesce(input_nm, '') as part_nm, tenant_sk, sum(lost_ind) as lost_qty, sum(held_qty) as held_qty, {{ floor }} as floor_qty,
            sum(sum(lost_ind)) over per_input > greatest({{ floor }}, sum(sum(held_qty)) over per_input / 2) as has_input_shrunk
        from {{ keys }} as counted
        group by input_nm, tenant_sk
        window per_input as (partition by input_nm)
    ) as parts
    where (has_input_shrunk and (lost_qty > 0 or floor_qty = 0) or lost_qty > greatest(20, held_qty / 2)) {{ 'and false' if trialhouse.allows_shrink() }}
{%- endmacro %}


{% macro allows_shrink() %}
    {% do return(var('allow_live_shrink', false) or env_var('TRIALHOUSE_ALLOW_LIVE_SHRINK', '0') == '1') %}
{% endmacro %}

{% macro stated_from_dt(name, alias, exceptions) -%}
    {%- set e = trialhouse.entity(name) -%}
    case
        when {{ alias }}.effective_from_dt <> least(cast({{ alias }}.valid_from_ts as date), {{ alias }}.effective_to_dt) then {{ alias }}.effective_from_dt
        when exists (
            select 1 from {{ exceptions }} as stated
            where
                stated.thing_sk = {{ alias }}.{{ e.lead }} and stated.key_num = {{ trialhouse.key_number(e, alias) }}
                and {{ trialhouse.same(['effective_from_dt', 'tenant_sk'], 'stated', alias) }}
                and stated.stated_from_ts <= {{ alias }}.valid_from_ts
                and coalesce(stated.stated_to_ts, 'infinity') > {{ alias }}.valid_from_ts
        ) then {{ alias }}.effective_from_dt
    end
{%- endmacro %}


{#- The shares add up to less than one, so the sum cannot overflow. -#}
{% macro key_number(e, alias) -%}
    ({% for column in e.identity %}{{ alias }}.{{ column }} / {{ 2 ** loop.index }}{{ ' + ' if not loop.last }}{% endfor %})
{%- endmacro %}

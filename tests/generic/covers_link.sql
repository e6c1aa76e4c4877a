{#-
    Each link that the bridge lacks at some time when the link holds, or has at a time when it does not.
    A join on the bridge would silently lose or gain those rows.
-#}
{% test covers_link(model, link) %}
{%- set key = ['tenant_sk'] + (trialhouse.entity(link.identifier).identity if execute else []) %}

with sides as (
    select
        {{ key | join(', ') }},
        valid_from_ts,
        valid_to_ts,
        true as is_link
    from {{ link }}
    union all
    select
        {{ key | join(', ') }},
        valid_from_ts,
        valid_to_ts,
        false as is_link
    from {{ model }}
),

-- An inverted period is left to `history_rules`.
compared as (
    select
        {{ key | join(', ') }},
        range_agg(tsrange(valid_from_ts, valid_to_ts)) filter (where is_link) as link_periods,
        range_agg(tsrange(valid_from_ts, valid_to_ts)) filter (where not is_link) as bridge_periods
    from sides
    where valid_from_ts < coalesce(valid_to_ts, 'infinity')
    group by {{ key | join(', ') }}
)

select * from compared
where link_periods is distinct from bridge_periods

{% endtest %}

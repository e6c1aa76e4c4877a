{#-
    Each version whose period is empty, inverted or runs into the next, or whose `current_ind` is
    wrong. `key` is what the versions are versions of: unless given, the primary key less its time.
    With `hidden_first`, a row that blinded roles do not see is current only for want of another.
-#}
{% test history_rules(model, key=none, hidden_first=false) %}
{%- set key = key or trialhouse.contracted_key(model) | reject('eq', 'valid_from_ts') | list %}

with versions as (
    select
        tenant_sk,
        {{ key | join(', ') }},
        valid_from_ts,
        valid_to_ts,
        current_ind,
        lead(valid_from_ts) over (
            partition by tenant_sk, {{ key | join(', ') }}
            order by valid_from_ts, valid_to_ts
        ) as next_from_ts,
        lead(valid_from_ts) over (
            partition by tenant_sk, {{ key | join(', ') }}
            order by {{ 'blinded_ind desc,' if hidden_first }} valid_from_ts, valid_to_ts
        ) is null as is_latest
    from {{ model }}
),

judged as (
    select
        case
            when valid_to_ts <= valid_from_ts
                then 'empty or inverted period'
            when next_from_ts < coalesce(valid_to_ts, 'infinity')
                then 'overlaps the next version'
            when is_latest and current_ind is distinct from 1
                then 'latest version is not current'
            when not is_latest and current_ind is distinct from 0
                then 'earlier version is current'
        end as problem_txt,
        versions.*
    from versions
)

select * from judged
where problem_txt is not null

{% endtest %}

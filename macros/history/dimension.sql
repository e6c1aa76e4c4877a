{#-
    Rule 8: a row for each version of the thing, and a placeholder for each longest period in which a
    link names it and no stream describes it. `links` maps each such link to its atomic table.
-#}
{% macro dimension(name, anchor, detail, links={}) %}
{%- set e = entity(name) %}
{%- set key = [e.lead, 'tenant_sk'] %}
{{ recompute_since_cut(e.lead) }}
{{ index_on_versions(e.lead) }} {{ index_on(e.key[0]) }}

with details as not materialized (
    select * from {{ recent_part(detail, e.lead) }} as details
),

anchors as (
    select * from {{ changed_part(anchor, e.lead) }} as anchors
),

{% if links %}
named as not materialized (
    {% set selects = [] %}
    {%- for link, table in links.items() %}
    {%- for sk, parts in entity(link).ends.items() if parts[0] == e.thing %}
    {{ 'union all' if selects }}{% do selects.append(sk) %}
    select {{ sk }} as {{ e.lead }}, tenant_sk, valid_from_ts, valid_to_ts, load_info_sk
    from {{ recent_part(table, sk) }} as links
    {%- endfor %}
    {%- endfor %}
),

-- Nearly every link lies within one version of the thing, and needs no more thought.
uncovered as (
    select {{ listed(key) }}, range_agg(tsrange(valid_from_ts, valid_to_ts)) as periods
    from named
    where not exists (
        select from details
        where
            {{ same(key, 'details', 'named') }}
            and details.valid_from_ts <= named.valid_from_ts
            and {{ end_of('details') }} >= {{ end_of('named') }}
    )
    group by {{ listed(key) }}
),

undescribed as (
    select
        {{ listed(key, 'uncovered') }},
        unnest(uncovered.periods - coalesce(
            range_agg(tsrange(details.valid_from_ts, details.valid_to_ts)) filter (where details.valid_from_ts is not null),
            '{}'
        )) as period
    from uncovered
    left join details on {{ same(key, 'uncovered', 'details') }}
    group by {{ listed(key + ['periods'], 'uncovered') }}
),

placeholders as (
    select {{ listed(key + ['period'], 'undescribed') }}, min(named.load_info_sk) as load_info_sk
    from undescribed
    inner join named
        on {{ same(key, 'undescribed', 'named') }} and undescribed.period && tsrange(named.valid_from_ts, named.valid_to_ts)
    group by {{ listed(key + ['period'], 'undescribed') }}
),
{% endif %}

versions as (
    select
        {{ listed(key + e.columns | list) }}, 0 as inferred_ind,
        effective_from_dt, effective_to_dt, valid_from_ts, valid_to_ts, load_info_sk, source_code_sk
    from details
    {% if links %}
    union all
    select
        {{ listed(key) }}, {% for column in e.columns %}null, {% endfor %}1,
        cast(lower(period) as date), null, lower(period), upper(period), load_info_sk, staging.code_key('source', 'inferred')
    from placeholders
    {% endif %}
)

select
    staging.version_key(versions.{{ e.lead }}, versions.valid_from_ts) as {{ e.thing }}_dk,
    versions.{{ e.lead }},
    {{ listed(e.key, 'anchors') }},
    {{ listed(e.columns, 'versions') }},
    versions.inferred_ind,
    cast(
        lead(versions.valid_from_ts) over (partition by {{ listed(key, 'versions') }} order by versions.valid_from_ts)
        is null as integer
    ) as current_ind,
    {{ bookkeeping_columns('versions') }}
from versions
inner join anchors on {{ same(key, 'versions', 'anchors') }}
{{ only_from_cut('versions', e.lead) }}
{% endmacro %}


{#- The eight columns that every dimension and bridge ends with. -#}
{% macro bookkeeping_columns(alias) -%}
    {{ listed(['effective_from_dt', 'effective_to_dt', 'valid_from_ts', 'valid_to_ts'], alias) }},
    {{ alias }}.load_info_sk as awm_load_info_sk,
    {{ this_run() }} as dwm_load_info_sk,
    {{ alias }}.source_code_sk,
    {{ alias }}.tenant_sk
{%- endmacro %}

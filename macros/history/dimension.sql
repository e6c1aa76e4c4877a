{#-
    A link that `keeps_keys` never lengthens another's placeholder, which would change that one's Dk. Its own fill
    the time that is left. If the dimension `hides`, those for the hidden rows of `also_named_by` come last in the
    same way, so that they change no row that a blinded role sees.
-#}
{% macro dimension(name, anchor, detail, also_named_by=[], derived={}, hides=false) %}
{%- set staging = trialhouse.schemas().staging %}
{%- set e = trialhouse.entity(name) %}
{%- set key = [e.lead, 'tenant_sk'] %}
{%- set ends = [] %}
{%- for link, sk, _ in trialhouse.link_ends_at(e.thing) %}{% do ends.append((ref(link.name), sk, '1' if link.keeps_keys else '0')) %}{% endfor %}
{%- for table in also_named_by if table %}{% do ends.append((table, e.lead, '2 * blinded_ind' if hides else '0')) %}{% endfor %}
{%- set columns = key + e.columns | list + [
    'effective_from_dt', 'effective_to_dt', 'valid_from_ts', 'valid_to_ts', 'load_info_sk', 'source_code_sk',
] %}
with details as not materialized (
    select * from {{ trialhouse.recent_part(detail, e.lead) }} as details
),

anchors as not materialized (
    select * from {{ trialhouse.changed_part(anchor, e.lead) }} as anchors
),

{% if ends %}
named as not materialized (
    {%- for table, sk, turn in ends %}
    {{ 'union all' if not loop.first }}
    select {{ sk }} as {{ e.lead }}, tenant_sk, valid_from_ts, valid_to_ts, load_info_sk, {{ turn }} as turn_num
    from {{ trialhouse.recent_part(table, sk) }} as links
    {%- endfor %}
),

-- Nearly every link lies within the thing's open version, and needs no more thought.
uncovered as {{ trialhouse.materialized() }} (
    select
        {{ trialhouse.listed(key) }},
        turn_num,
        range_agg(tsrange(valid_from_ts, valid_to_ts))
        {%- if ends | selectattr(2, 'ne', '0') | list %} - coalesce(range_agg(range_agg(tsrange(valid_from_ts, valid_to_ts))) over (
            partition by {{ trialhouse.listed(key) }} order by turn_num rows between unbounded preceding and 1 preceding
        ), '{}'){% endif %} as periods
    from named
    where not exists (
        select 1 from details as covering
        where {{ trialhouse.same(key, 'covering', 'named') }} and covering.valid_from_ts <= named.valid_from_ts and covering.valid_to_ts is null
    )
    group by {{ trialhouse.listed(key) }}, turn_num
),

described_times as (
    select {{ trialhouse.listed(key) }}, range_agg(tsrange(valid_from_ts, valid_to_ts)) as periods
    from details
    where exists (select 1 from uncovered where {{ trialhouse.same(key, 'uncovered', 'details') }})
    group by {{ trialhouse.listed(key) }}
),

undescribed as {{ trialhouse.materialized() }} (
    select {{ trialhouse.listed(key) }}, turn_num, lower(period) as valid_from_ts, upper(period) as valid_to_ts
    from (
        select
            {{ trialhouse.listed(key + ['turn_num'], 'uncovered') }},
            unnest(uncovered.periods - coalesce(described_times.periods, '{}')) as period
        from uncovered
        left join described_times on {{ trialhouse.same(key, 'uncovered', 'described_times') }}
    ) as gaps
),

placeholders as (
    select
        {{ trialhouse.listed(key) }}, tsrange(from_ts, nullif(to_ts, 'infinity')) as period, min(turn_num) / 2 as blinded_ind,
        (array_agg(load_info_sk order by valid_from_ts, load_info_sk))[1] as load_info_sk
    from (
        select
            {{ trialhouse.listed(key + ['load_info_sk', 'turn_num', 'valid_from_ts'], 'named') }},
            {{ trialhouse.overlapping('from_tss', 'gaps', 'named') }} as from_ts,
            {{ trialhouse.overlapping('to_tss', 'gaps', 'named') }} as to_ts
        from ({{ trialhouse.timelines('undescribed', key + ['turn_num']) }}) as gaps
        inner join named on {{ trialhouse.same(key + ['turn_num'], 'gaps', 'named') }}
    ) as namings
    group by {{ trialhouse.listed(key) }}, from_ts, to_ts
),
{% endif %}

either as (
    select {{ trialhouse.listed(columns) }}, 0 as inferred_ind, 0 as blinded_ind from details
    {% if ends %}
    union all
    select
        {{ trialhouse.listed(key) }}, {% for column in e.columns %}null, {% endfor %}
        cast(lower(period) as date), null, lower(period), upper(period), load_info_sk, {{ staging }}.code_key('source', 'inferred'), 1, blinded_ind
    from placeholders
    {% endif %}
),

versions as (
    select
        either.*,
        {{ trialhouse.listed(e.key, 'anchors') }},
        cast(
            lead(either.valid_from_ts) over (partition by {{ trialhouse.listed(key, 'either') }} order by {{ 'either.blinded_ind desc, ' if hides }}either.valid_from_ts)
            is null as integer
        ) as current_ind
    from either
    inner join anchors on {{ trialhouse.same(key, 'either', 'anchors') }}
    {{ trialhouse.only_from_cut('either', e.lead) }}
)

select
    {{ staging }}.version_key(versions.{{ e.lead }}, versions.valid_from_ts) as {{ e.thing }}_dk,
    versions.{{ e.lead }},
    {{ trialhouse.listed(e.key + e.columns | list, 'versions') }},
    versions.inferred_ind,
    versions.current_ind,
    {{ 'versions.blinded_ind,' if hides }}
    {% for column, sql in derived.items() %}{{ sql }} as {{ column }},{% endfor %}
    {{ trialhouse.listed(['effective_from_dt', 'effective_to_dt', 'valid_from_ts', 'valid_to_ts'], 'versions') }},
    versions.load_info_sk as awm_load_info_sk,
    {{ trialhouse.this_run() }} as dwm_load_info_sk,
    versions.source_code_sk,
    versions.tenant_sk
from versions

{{ trialhouse.recompute_since_cut(e.lead, leads_up='held.blinded_ind = 0' if hides else 'true') }}
{{ trialhouse.index_on_versions(e.lead) }} {{ trialhouse.index_on(e.key[0] ~ ', tenant_sk') }}
{% endmacro %}


{#- The names that the tables have besides the catalogue's. -#}
{% macro bookkeeping_names() %}
    {% do return([
        'effective_from_dt', 'effective_to_dt', 'valid_from_ts', 'valid_to_ts', 'load_info_sk', 'awm_load_info_sk',
        'dwm_load_info_sk', 'source_code_sk', 'tenant_sk', 'current_ind', 'inferred_ind',
    ]) %}
{% endmacro %}


{% macro named_by_open_links(e) -%}
    {% for link, sk, _ in trialhouse.link_ends_at(e.thing) if not link.keeps_keys %}
    {{ 'union all' if not loop.first }}
    select {{ sk }} as {{ e.lead }}, tenant_sk from {{ trialhouse.changed_part(ref(link.name), sk, only_open=true) }} as links
    where valid_to_ts is null
    {% endfor %}
{%- endmacro %}

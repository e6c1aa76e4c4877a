{#-
    While several records have one key, nothing says which is which from one delivery to the next, so each is known
    by its content: all that a blinded role may read, less its --SEQ.
-#}
{% macro record_versions(records, layouts, columns) -%}
{%- set key = ['key_sk', 'stream_sk', 'tenant_sk'] -%}
{%- set period = ['stream_sk', 'tenant_sk', 'row_id', 'valid_from_ts'] -%}
repeated_keys as (
    select {{ trialhouse.listed(key) }} from {{ records }} group by {{ trialhouse.listed(key) }} having count(*) > 1
)

{{ trialhouse.staged('repeated_keys', 'changing_keys') }},

changing as {{ trialhouse.materialized() }} (
    select records.* from {{ records }} as records
    inner join changing_keys on {{ trialhouse.same(key, 'records', 'changing_keys') }}
),

-- A key's time is cut wherever one of its rows comes or goes.
cuts as (
    select {{ trialhouse.listed(key) }}, array_agg(distinct edge_ts order by edge_ts) as edge_tss
    from (select {{ trialhouse.listed(key) }}, unnest(array[valid_from_ts, {{ trialhouse.end_of() }}]) as edge_ts from changing) as edges
    group by {{ trialhouse.listed(key) }}
),

slices as (
    select
        {{ trialhouse.listed(key + ['row_id', 'row_hash', 'layout_sk', 'cell_txt', 'valid_from_ts'], 'changing') }},
        unnest(cuts.edge_tss[width_bucket(changing.valid_from_ts, cuts.edge_tss):width_bucket({{ trialhouse.end_of('changing') }}, cuts.edge_tss) - 1]) as from_ts,
        unnest(cuts.edge_tss[width_bucket(changing.valid_from_ts, cuts.edge_tss) + 1:width_bucket({{ trialhouse.end_of('changing') }}, cuts.edge_tss)]) as to_ts
    from changing
    inner join cuts on {{ trialhouse.same(key, 'changing', 'cuts') }}
),

contents as (
    select
        slices.*,
        {{ trialhouse.cell('--SEQ', 'slices.cell_txt') }} as seq_txt,
        case when count(*) over (partition by {{ trialhouse.listed(key + ['from_ts'], 'slices') }}) > 1 then {{ trialhouse.schemas().staging }}.hash_key(cast(
            {{ trialhouse.cells_as_json('slices.cell_txt') }} - coalesce(layouts.variable_nms[layouts.own_seq_num], '') as text
        )) end as content_hash
    from slices
    inner join (select *, {{ trialhouse.places_of(['--SEQ'], named=true) }} from {{ layouts }}) as layouts
        on {{ trialhouse.same(['layout_sk', 'tenant_sk'], 'slices', 'layouts') }}
),

named as (
    select
        {{ trialhouse.listed(period) }}, from_ts, to_ts,
        case when content_hash is not null then key_sk end as shared_key_sk,
        case when content_hash is null then key_sk else {{ trialhouse.schemas().staging }}.hash_key(
            cast(key_sk as text) || '|' || cast(content_hash as text) || '|' || cast(row_number() over (
                partition by {{ trialhouse.listed(key) }}, from_ts, content_hash order by length(seq_txt), seq_txt collate "C", row_hash
            ) as text)
        ) end as study_observation_sk
    from contents
),

rejoined as (
    select
        {{ trialhouse.listed(period) }}, study_observation_sk, shared_key_sk,
        unnest(range_agg(tsrange(from_ts, nullif(to_ts, 'infinity')))) as period
    from named
    group by {{ trialhouse.listed(period) }}, study_observation_sk, shared_key_sk
),

sole_versions as not materialized (
    select
        key_sk as study_observation_sk, cast(null as bigint) as shared_key_sk, {{ trialhouse.listed(columns) }},
        valid_from_ts, valid_to_ts, load_info_sk, 1 as current_ind
    from {{ records }}
),

cut_versions as (
    select * from sole_versions as sole
    where not exists (
        select 1 from changing_keys
        where sole.study_observation_sk = changing_keys.key_sk and {{ trialhouse.same(['stream_sk', 'tenant_sk'], 'sole', 'changing_keys') }}
    )

    union all

    select
        rejoined.study_observation_sk, rejoined.shared_key_sk, {{ trialhouse.listed(columns, 'changing') }},
        lower(rejoined.period), upper(rejoined.period), changing.load_info_sk,
        cast(lead(rejoined.row_id) over (partition by rejoined.study_observation_sk, rejoined.tenant_sk order by rejoined.period) is null as integer)
    from rejoined
    inner join changing on {{ trialhouse.same(period, 'rejoined', 'changing') }}
),

-- A version that starts with a cut names the delivery of that time. Inside the union, Citus would collect this join.
all_versions as (
    select
        {{ trialhouse.listed(['study_observation_sk', 'shared_key_sk'] + columns + ['valid_from_ts', 'valid_to_ts'], 'cut') }},
        coalesce(steps.load_info_sk, cut.load_info_sk) as load_info_sk, cut.current_ind
    from cut_versions as cut
    left join steps on {{ trialhouse.same(['stream_sk', 'tenant_sk'], 'cut', 'steps') }} and cut.valid_from_ts = steps.as_of_ts
),

versions as (
    select * from {% call trialhouse.shortcut('all_versions', 'sole_versions') %}
        select tenant_sk from {{ trialhouse.work('repeated_keys') }}
    {% endcall %}
)
{%- endmacro %}

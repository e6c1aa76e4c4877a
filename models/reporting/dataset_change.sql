-- One row per record that came or went between two source times, and one per cell that differs.
{% set tables = {
    'observations': ref('study_observation'),
    'layouts': ref('dataset_layout'),
    'blinded': ref('study_observation_blinded'),
} %}
{% set its_study = '(select datasets.tenant_sk, datasets.study_id)' %}

with datasets as (
    {{ delivered_datasets(ref('dataset_part'), ref('tenant')) }}
)

{{ define_pairing() }}

select
    datasets.tenant_cd,
    datasets.study_id,
    datasets.dataset_nm,
    differences.subject_id,
    differences.key_txt,
    differences.change_cd,
    differences.column_nm,
    differences.old_value_txt,
    differences.new_value_txt,
    differences.record_json,
    differences.old_seq_txt,
    differences.new_seq_txt,
    differences.study_observation_sk,
    datasets.tenant_sk
from datasets
cross join lateral ({{ study_spans(its_study, ref('load_info')) }}) as spans  -- noqa: ST05
-- Each dataset is compared by itself, so that a filter keeps the others from being read.
cross join lateral (  -- noqa: ST05
    with {{ records_that_may_differ(tables) }},

    {{ pair_records('own', with_keys('own_sides')) }},

    -- A pair goes by its new record.
    pairs as materialized (
        select
            {% for column in ['subject_id', 'key_txt', 'study_observation_sk'] %}
                coalesce(
                    min({{ column }}) filter (where is_new), min({{ column }})
                ) as {{ column }},
            {% endfor %}
            {% for column in ['layout_sk', 'cell_txt', 'seq_txt', 'parent_txt'] %}
                min({{ column }}) filter (where not is_new) as old_{{ column }},
                min({{ column }}) filter (where is_new) as new_{{ column }},
            {% endfor %}
            case
                when bool_and(is_new) then 'ADDED'
                when bool_or(is_new) then 'CHANGED'
                else 'REMOVED'
            end as change_cd
        from own_pairs
        group by group_sk, pair_txt
    ),

    -- The layouts' names stand beside the cells only here, after the last sort.
    named as not materialized (
        select
            pairs.*,
            {{ cells_as_json('pairs.old_cell_txt', 'olds') }} as old_json,
            {{ cells_as_json('pairs.new_cell_txt', 'news') }} as new_json,
            coalesce(olds.variable_nms[olds.own_seq_num], '') as old_seq_nm,
            coalesce(news.variable_nms[news.own_seq_num], '') as new_seq_nm
        from pairs
        left join own_layouts as olds on pairs.old_layout_sk = olds.layout_sk
        left join own_layouts as news on pairs.new_layout_sk = news.layout_sk
    ),

    cells as (
        select
            *,
            jsonb_object_keys((old_json - old_seq_nm) || (new_json - new_seq_nm)) as column_nm
        from (
            select
                *,
                {{ only_once() }}
            from named
            where change_cd = 'CHANGED'
        ) as changed
    )

    select
        subject_id,
        key_txt,
        change_cd,
        null as column_nm,
        null as old_value_txt,
        null as new_value_txt,
        coalesce(new_json, old_json) as record_json,
        old_seq_txt,
        new_seq_txt,
        study_observation_sk
    from named
    where change_cd <> 'CHANGED'

    union all

    select
        subject_id,
        key_txt,
        change_cd,
        column_nm,
        old_json ->> column_nm as old_value_txt,
        new_json ->> column_nm as new_value_txt,
        null as record_json,
        old_seq_txt,
        new_seq_txt,
        study_observation_sk
    from cells
    where
        case
            when column_nm = 'IDVARVAL' and coalesce(old_parent_txt, new_parent_txt) is not null
                then old_parent_txt is distinct from new_parent_txt
            else (old_json -> column_nm) is distinct from (new_json -> column_nm)
        end
) as differences

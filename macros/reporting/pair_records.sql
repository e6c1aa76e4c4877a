{#-
    Most keys have one record at each end. Where there is a choice, equal records pair first, which is never a loss,
    and `_pair_records` gets the rest. Only these records have a `content_hash`.
-#}
{% macro pair_records(name, records) -%}
{%- set in_order = 'length(seq_txt), seq_txt collate "C", content_hash, study_observation_sk' -%}
{{ name }}_records as materialized (
    select
        *,
        row_number() over by_key as record_num,
        bool_or(is_new) over by_key and not bool_and(is_new) over by_key as has_both_ends,
        count(*) over by_key as record_qty
    from ({{ records }}) as keyed
    window by_key as (partition by group_sk)
),

{{ name }}_contents as (
    select *, count(*) over (partition by group_sk, content_hash, seq_txt) as same_seq_qty
    from (
        select *, hashtextextended(cast(compared_json as text) collate "C", 0) as content_hash
        from (
            select
                records.group_sk, records.record_num, records.is_new, records.seq_txt, records.study_observation_sk,
                {{ trialhouse.compared_json('records.cell_txt', 'records.parent_txt') }} as compared_json,
                {{ trialhouse.only_once() }}
            from {{ name }}_records as records
            inner join own_layouts as layouts on records.layout_sk = layouts.layout_sk
            where records.has_both_ends and records.record_qty > 2
        ) as parsed
    ) as hashed
),

{{ name }}_twins as materialized (
    select
        *,
        row_number() over (partition by group_sk, content_hash, is_new order by same_seq_qty desc, {{ in_order }}) as twin_num,
        least(count(*) filter (where is_new) over alike, count(*) filter (where not is_new) over alike) as twin_qty
    from {{ name }}_contents
    window alike as (partition by group_sk, content_hash)
),

-- An array holds at most 1 GB, so the cells are hashed, and a group beyond 50 MB a side is cut in blocks.
{{ name }}_blocks as (
    select
        {%- for side, test in [('old', 'not is_new'), ('new', 'is_new')] %}
        array_agg(record_num order by place_num) filter (where {{ test }}) as {{ side }}_nums,
        array_agg(digest_json order by place_num) filter (where {{ test }}) as {{ side }}_jsons,
        {%- endfor %}
        group_sk
    from (
        select
            group_sk, record_num, is_new, digest_json,
            row_number() over (partition by group_sk, is_new order by {{ in_order }}) as place_num,
            greatest(50000000 / max(pg_column_size(digest_json)) over (partition by group_sk), 1) as block_qty
        from (
            select
                group_sk, record_num, is_new, seq_txt, content_hash, study_observation_sk,
                (
                    select jsonb_object_agg(cells.key, hashtextextended(cells.value collate "C", 0))
                    from jsonb_each_text(compared_json || jsonb_build_object('', seq_txt)) as cells
                ) as digest_json,
                {{ trialhouse.only_once() }}
            from {{ name }}_twins where twin_num > twin_qty
        ) as digested
    ) as placed
    group by group_sk, (place_num - 1) / block_qty
),

{{ name }}_choices as (
    select group_sk, record_num, max(content_hash) as content_hash, max(pair_txt) as pair_txt
    from (
        select group_sk, record_num, content_hash, case when twin_num <= twin_qty then content_hash || '/' || twin_num end as pair_txt
        from {{ name }}_twins

        union all

        select blocks.group_sk, unnest(array[pairs.old_num, pairs.new_num]), null, cast(pairs.old_num as text)
        from {{ name }}_blocks as blocks
        cross join lateral {{ this.schema }}._pair_records(blocks.old_nums, blocks.old_jsons, blocks.new_nums, blocks.new_jsons) as pairs
    ) as chosen
    group by group_sk, record_num
),

{{ name }}_pairs as materialized (
    select
        records.*,
        choices.content_hash,
        case
            when records.has_both_ends and records.record_qty = 2 then ''
            else coalesce(choices.pair_txt, cast(records.record_num as text))
        end collate "C" as pair_txt
    from {{ name }}_records as records
    full join {{ name }}_choices as choices on {{ trialhouse.same(['group_sk', 'record_num'], 'records', 'choices') }}
)
{%- endmacro %}

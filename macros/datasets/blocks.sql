{#-
    Landed rows are stored in blocks, which PostgreSQL takes in five times as fast as single rows, and
    compresses. src/trialhouse/postgres/blocks.py writes them.
-#}

{% macro block_of(row_id) -%} {{ row_id }} / 128 {%- endmacro %}


{% macro rows_of_blocks(blocks, further=none) -%}
    select
        stream_sk, layout_sk, tenant_sk, unnest(row_ids) as row_id, unnest(row_hashes) as row_hash, study_id,
        unnest(subject_ids) as subject_id, unnest(related_subject_ids) as related_subject_id, unnest(cell_txts) as cell_txt,
        block_num, row_ids[1] as first_row_id{{ ', ' ~ further if further }}
    from {{ blocks }}
{%- endmacro %}


{% macro subject_keys_of_block() -%}
    unnest({{ trialhouse.schemas().staging }}.subject_keys(tenant_sk, study_id, subject_ids)) as study_subject_sk
{%- endmacro %}


{#- The work table `name`: the landed rows whose `stream_sk`, `row_id` and `tenant_sk` the query in the block gives. -#}
{% macro fetch_landed_rows(name, blocks) %}
{% set numbers = caller() %}
{% call trialhouse.work_table(name ~ '_blocks') %}
    select stream_sk, tenant_sk, {{ trialhouse.block_of('row_id') }} as block_num, array_agg(row_id) as wanted_ids
    from ({{ numbers }}) as numbers
    group by 1, 2, 3
{% endcall %}
{% call trialhouse.work_table(name) %}
    select stream_sk, layout_sk, tenant_sk, row_id, row_hash, study_id, subject_id, related_subject_id, cell_txt, block_num, first_row_id
    from (
        {{ trialhouse.rows_of_blocks(
            trialhouse.work(name ~ '_blocks') ~ ' as wanted inner join ' ~ blocks ~ ' as blocks using (stream_sk, block_num, tenant_sk)',
            further='wanted_ids',
        ) }}
    ) as landed
    where row_id = any(wanted_ids)
{% endcall %}
{% endmacro %}


{#- Statistics of the arrays would be slow to gather, of no use, and a copy of people's data. -#}
{% macro blocks_ddl() %}
{%- set landing = trialhouse.schemas().landing %}
do $$ begin
    {{ trialhouse.tune_columns(landing ~ '.dataset_block', ['row_ids', 'row_hashes', 'subject_ids', 'related_subject_ids', 'cell_txts'], ['statistics 0']) }}

    create or replace view {{ landing }}.dataset_row with (security_invoker = true) as
    {{ trialhouse.rows_of_blocks(landing ~ '.dataset_block') }};
end $$;
{% endmacro %}

{#-
    A delivery that storage format 1 landed is whole in its dataset's own table, and nowhere else. This gives it its
    rows and its part in the tables of whole datasets, as the loader would have (src/trialhouse/landing/spool.py), and
    leaves each distinct row in its own table once. The order in which its variables were sent is not known, so the
    declared ones come first.
-#}
{% macro copy_earlier_rows() %}
    {% set tables = trialhouse.fetch_value('array(select distinct landing_table_nm from ' ~ trialhouse.schemas().landing ~ '.delivery)') %}
    {% for source in trialhouse.modelled_datasets() if source.identifier in tables %}
        {% do run_query(trialhouse.copy_rows_of(source)) %}
    {% endfor %}
{% endmacro %}


{% macro copy_rows_of(source) %}
{%- set names = trialhouse.schemas() %}
{%- set table = trialhouse.row_table(names.landing ~ '.' ~ source.identifier) %}
{%- set first = ['studyid', 'domain'] + source.columns | reject('in', ['local_id_ind', 'studyid']) | list %}
{%- set has_local_ids = 'local_id_ind' in source.columns %}
create temporary table earlier_delivery as
select * from {{ names.landing }}.delivery where landing_table_nm = '{{ source.identifier }}';

create temporary table earlier_sent as select * from {{ table }};

create temporary table earlier_row as
select load_info_sk, row_num, jsonb_strip_nulls(coalesce(other, '{}') || jsonb_strip_nulls(
    to_jsonb(sent.*) - '{tenant_sk,load_info_sk,row_num,study_id,local_id_ind,other}'::text[]
)) as cells
from pg_temp.earlier_sent as sent;

create temporary table earlier_layout as
select *, {{ names.staging }}.hash_key(cast(jsonb_build_array(tenant_sk, dataset_nm, separator_txt, variable_nms) as text)) as layout_sk
from (
    select
        load_info_sk, tenant_sk, upper(dataset_nm) as dataset_nm, coalesce(names, '{}') as names,
        array(select upper(name) from unnest(names) as name) as variable_nms,
        (
            select chr(num) from unnest(31 || array(select generate_series(57344, 63743))) as num
            where chr(num) <> all(coalesce(taken, '{}')) limit 1
        ) as separator_txt
    from pg_temp.earlier_delivery
    left join (
        select load_info_sk, array_agg(name order by array_position('{ {{- first | join(",") -}} }', name), name collate "C") as names
        from (select distinct load_info_sk, jsonb_object_keys(cells) as name from pg_temp.earlier_row) as sent
        group by load_info_sk
    ) as variables using (load_info_sk)
    left join (
        select load_info_sk, array_agg(distinct found[1]) as taken
        from pg_temp.earlier_row, regexp_matches(replace(cast(cells as text), '\u001f', chr(31)), '[\u001f\ue000-\uf8ff]', 'g') as found
        group by load_info_sk
    ) as separators using (load_info_sk)
) as layouts;

create temporary table earlier_place as
select *, cast(dense_rank() over (partition by stream_sk order by first_place) as integer) as row_id
from (
    select *, min(array[load_info_sk, row_num]) over (partition by stream_sk, row_hash) as first_place
    from (
        select load_info_sk, row_num, stream_sk, tenant_sk, study_id, cells, (
            select cast(encode(substr(varbit_send(coalesce(bit_xor(cast('x' || encode(
                sha256(convert_to(key, 'UTF8') || '\x00'::bytea || convert_to(value, 'UTF8')), 'hex'
            ) as bit(128))), cast(0 as bit(128)))), 5), 'hex') as uuid)
            from jsonb_each_text(cells)
        ) as row_hash
        from pg_temp.earlier_row inner join pg_temp.earlier_delivery using (load_info_sk)
        offset 0
    ) as hashed
) as placed;

insert into {{ names.landing }}.dataset_layout (layout_sk, load_info_sk, tenant_sk, dataset_nm, separator_txt, variable_nms)
select distinct on (layout_sk) layout_sk, load_info_sk, tenant_sk, dataset_nm, separator_txt, variable_nms
from pg_temp.earlier_layout
where names <> '{}' and layout_sk <> all(array(select layout_sk from {{ names.landing }}.dataset_layout))
order by layout_sk, load_info_sk;

insert into {{ names.landing }}.dataset_block (
    stream_sk, layout_sk, tenant_sk, block_num, study_id, row_ids, row_hashes, subject_ids, related_subject_ids, cell_txts
)
select
    stream_sk, layout_sk, tenant_sk, {{ trialhouse.block_of('row_id') }}, study_id,
    array_agg(row_id), array_agg(row_hash), array_agg(cells ->> 'usubjid'), array_agg(cells ->> 'rsubjid'),
    array_agg(array_to_string(array(select cells ->> name from unnest(names) as name), separator_txt, ''))
from pg_temp.earlier_place inner join pg_temp.earlier_layout using (load_info_sk, tenant_sk)
where first_place = array[load_info_sk, row_num]
group by 1, 2, 3, 4, 5;

insert into {{ names.landing }}.dataset_part (
    load_info_sk, tenant_sk, part_num, row_offset_qty, file_nm, file_sha256, variable_nms, row_ids, run_row_ids, run_row_nums, run_row_qtys, end_row_id
)
select
    load_info_sk, tenant_sk, 1, 0, file_nm, file_sha256, variable_nms,
    coalesce(row_ids, '{}'), coalesce(run_row_ids, '{}'), coalesce(run_row_nums, '{}'), coalesce(run_row_qtys, '{}'), coalesce(upper(row_ids), 1)
from pg_temp.earlier_delivery
inner join pg_temp.earlier_layout using (load_info_sk, tenant_sk)
left join (
    select
        load_info_sk, range_agg(int4range(first_id, first_id + qty)) as row_ids, array_agg(first_id order by first_num) as run_row_ids,
        array_agg(first_num order by first_num) as run_row_nums, array_agg(qty order by first_num) as run_row_qtys
    from (
        select load_info_sk, min(row_id) as first_id, cast(min(row_num) as integer) as first_num, cast(count(*) as integer) as qty
        from (
            select *, row_id - row_number() over (partition by load_info_sk, row_num - row_id order by row_id) as run_num
            from (select distinct on (load_info_sk, row_id) load_info_sk, row_id, row_num from pg_temp.earlier_place order by 1, 2, 3) as held
        ) as numbered
        group by load_info_sk, row_num - row_id, run_num
    ) as runs
    group by load_info_sk
) as held using (load_info_sk);

do $$ begin truncate {{ table }}; end $$;
insert into {{ table }}
select numbered.*
from (
    select distinct on (places.stream_sk, places.row_id{{ ', local_id_ind' if has_local_ids }})
        sent, jsonb_build_object('stream_sk', places.stream_sk, 'row_id', places.row_id) as numbers
    from pg_temp.earlier_sent as sent inner join pg_temp.earlier_place as places using (load_info_sk, row_num)
    order by places.stream_sk, places.row_id{{ ', local_id_ind' if has_local_ids }}, load_info_sk, row_num
) as kept
cross join lateral jsonb_populate_record(kept.sent, kept.numbers) as numbered;

{% if has_local_ids %}
-- Format 1 noted --local-ids in each row.
do $$ declare flag record; begin
    for flag in select local_id_ind as value, array_agg(distinct load_info_sk) as numbers from pg_temp.earlier_sent group by 1 loop
        execute 'update {{ names.landing }}.delivery set local_id_ind = $1 where load_info_sk = any($2)' using flag.value, flag.numbers;
    end loop;
end $$;
{% endif %}

drop table pg_temp.earlier_delivery, pg_temp.earlier_sent, pg_temp.earlier_row, pg_temp.earlier_layout, pg_temp.earlier_place;
select {{ names.ledger }}.note_rows('{ {{- names.landing }}.dataset_block,{{ names.landing }}.dataset_layout,{{ names.landing }}.dataset_part}');
{% endmacro %}

{#-
    Format 1 kept no record of what it had made, or of the codes in use. It had no schema prefix, so
    the names here are spelled out, as they were then. A name that came later is never taken for ours.
-#}
{% macro migration_to_format_2(storage) %}
{%- set relations = {
    'ledger': 'load_info_seq storage tenant run erased_key live_problem access tenant_role erasure',
    'landing': 'delivery note',
    'staging': 'model_state changed_key relationship_type join_type checkpoint source finding_kind',
} %}
{%- set functions = {
    'ledger': 'lock register_tenant layout_of distribute distribute_all await_workers refuse_while_moving suspend_views
        blinded_columns row_filter apply_privileges apply_policies apply_access shared_subjects subjects_of keep_out_subjects live_links',
    'staging': 'hash_key tenant_key code_key stream_key version_key stop_on_collision days_of to_dtc first_day last_day to_utc
        to_number to_integer to_indicator to_text union_of nodes_on_cycles',
    'reporting': '_subject_arms _walk_schedule',
} %}
{%- set fixed = [] %}
{%- for mark, by_schema in [('', relations), ('()', functions)] %}
    {%- for schema_name, names in by_schema.items() %}
        {%- for name in names.split() %}{% do fixed.append(schema_name ~ '.' ~ name ~ mark) %}{% endfor %}
    {%- endfor %}
{%- endfor %}
{%- set marked = ['load_info_sk', 'awm_load_info_sk', 'code_sk', 'tenant_cd'] %}

{#- The tables that this migration makes are new names too. #}
{%- set made = trialhouse.ownership_ddl() ~ trialhouse.code_claims_ddl() ~ trialhouse.lost_tables_ddl() %}
{%- set row_tables = [] %}
{%- for source in trialhouse.modelled_datasets() %}{% do row_tables.append(trialhouse.row_table('landing.' ~ source.identifier)) %}{% endfor %}
{%- do trialhouse.refuse_clashes(trialhouse.objects_in(made) + row_tables) %}
{{ made }}
{{ trialhouse.register_objects(fixed + trialhouse.objects_in(made)) }}

-- The models are those with a state. If that is lost, they are known by a column that only ours have.
create temporary table released_model (relation_nm text) on commit drop;
do $$ begin
    insert into released_model select relation_nm from staging.model_state;
exception when undefined_table then null;
end $$;

insert into ledger.made_object (schema_nm, object_nm, arguments_txt, object_id, shape_txts)
select schema_nm, object_nm, arguments_txt, object_id, shape_txts
from ({{ trialhouse.catalog_objects() }}) as found
where
    schema_nm || '.' || regexp_replace(object_nm, '^_(.*?)(_tenants)?$', '\1') in (select relation_nm from released_model)
        and (arguments_txt <> '' or object_nm !~ '^_')
    or object_id in (select object_id from ({{ trialhouse.objects_named(storage.needs) }}) as needed) and case
        when schema_nm = 'landing' then shape_txts @> '{r,tenant_sk,load_info_sk,row_num,other}'
        when schema_nm = 'snapshots' then shape_txts @> '{r,live_key,row_hash,dbt_scd_id}'
        when schema_nm = 'live' then shape_txts @> '{r,tenant,effective_from_dt,effective_to_dt,changed_at}'
            and to_regclass('landing.feed_' || object_nm) is not null
        when schema_nm = 'staging' and arguments_txt like '(integer, text%' then object_nm ~ '_key$'
        when exists (select from released_model) then false
        else arguments_txt <> '' or shape_txts && '{{ "{" ~ marked | join(",") ~ "}" }}'
    end
on conflict do nothing;

-- A replay, or a verification that was killed, has a copy of each model.
insert into ledger.made_object (schema_nm, object_nm, arguments_txt, object_id, shape_txts)
select found.*
from ({{ trialhouse.catalog_objects() }}) as found
inner join ledger.made_object as made
    on
        found.schema_nm in ('replay_' || made.schema_nm, 'verify_' || made.schema_nm)
        and {{ trialhouse.same(['object_nm', 'arguments_txt'], 'made', 'found') }}
        and (found.arguments_txt <> '' or made.shape_txts <@ found.shape_txts)
where to_regclass(left(found.schema_nm, 7) || 'staging.stg_sdtm__dm') is not null;

select ledger.note_rows(array(select object_id from ledger.made_object where arguments_txt = ''));

-- What was lost before the upgrade shows in the deliveries, and in the copies of the snapshots.
insert into ledger.made_object (schema_nm, object_nm, arguments_txt, object_id, shape_txts, held_rows_ind)
select 'snapshots', substr(object_nm, length('stg_live__') + 1) || '_snapshot', '', 0, '{r,live_key,row_hash,dbt_scd_id}', 1
from ledger.made_object
where case when schema_nm = 'staging' and starts_with(object_nm, 'stg_live__') then ledger.has_rows(object_id) end
on conflict (schema_nm, object_nm, arguments_txt) do update set held_rows_ind = 1;

insert into ledger.made_object (schema_nm, object_nm, arguments_txt, object_id, shape_txts, held_rows_ind)
select 'landing', landing_table_nm, '', 0, '{r,tenant_sk,load_info_sk,row_num,other}', 1
from (select distinct landing_table_nm from landing.delivery where row_qty > 0 and withdrawn_num is null offset 0) as landed
on conflict do nothing;

do $$ begin
    insert into ledger.code_claim select code_sk, domain_cd, cd from atomic.code;
exception when undefined_table then null;
end $$;
{% for name in trialhouse.setting('entities') %}
{% for column, domain in trialhouse.entity(name).codes.items() %}
do $$ begin
    {{ trialhouse.claim_codes(
        "select '" ~ domain ~ "' as domain_cd, " ~ column ~ ' as cd from landing.feed_' ~ name
        ~ ' inner join landing.delivery using (load_info_sk, tenant_sk) where withdrawn_num is null'
    ) }};
exception when undefined_table or undefined_column then null;
end $$;
{% endfor %}
{% endfor %}
{% for source in trialhouse.modelled_datasets() %}{{ trialhouse.put_view_in_place_of(source.identifier) }}{% endfor %}
{% endmacro %}


{#-
    Format 1 stored each delivery of DM and the like whole. The table is renamed, and a view takes over its name,
    its grants and whatever reads it. `copy_earlier_rows` then leaves each distinct row in the table once.
-#}
{% macro put_view_in_place_of(name) %}
do $$
declare
    old regclass := (select object_id from ledger.own_object where (schema_nm, object_nm) = ('landing', '{{ name }}'));
    readers text[];
    statements text[];
    statement text;
begin
    if old is null then
        return;
    end if;
    select array_agg(reader), array_agg(definition) into readers, statements from (
        select distinct
            coalesce(pg_describe_object('pg_class'::regclass, ev_class, 0), pg_describe_object(classid, objid, 0)) as reader,
            case
                when classid = 'pg_proc'::regclass then pg_get_functiondef(objid)
                when relkind = 'v' then concat(
                    'create or replace view ', ev_class::regclass, ' with (' || array_to_string(reloptions, ', ') || ')', ' as ', pg_get_viewdef(ev_class)
                )
            end as definition
        from pg_depend
        left join pg_rewrite on classid = 'pg_rewrite'::regclass and objid = pg_rewrite.oid
        left join pg_class on ev_class = pg_class.oid
        where refclassid = 'pg_class'::regclass and refobjid = old and classid in ('pg_rewrite'::regclass, 'pg_proc'::regclass)
    ) as dependants;

    drop index if exists landing.{{ name }}_load_info_sk;
    alter table landing.{{ name }} rename to {{ trialhouse.row_table(name) }};
    update ledger.made_object set object_nm = '{{ trialhouse.row_table(name) }}' where (schema_nm, object_nm) = ('landing', '{{ name }}');
    create view landing.{{ name }} as select * from landing.{{ trialhouse.row_table(name) }};
    {{ trialhouse.register_objects(['landing.' ~ name]) }}

    -- A grant that a policy limited would show more through the view.
    for statement in
        select format(
            'grant select %s on landing.{{ name }} to %s', '(' || quote_ident(attname) || ')',
            case when grantee = 0 then 'public' else grantee::regrole::text end
        )
        from (select null as attname, relacl from pg_class where oid = old union all select attname, attacl from pg_attribute where attrelid = old) as lists,
            aclexplode(relacl)
        where privilege_type = 'SELECT' and not (select relrowsecurity from pg_class where oid = old)
    loop
        execute statement;
    end loop;

    for num in 1..coalesce(cardinality(readers), 0) loop
        begin
            execute statements[num];
        exception when others then
            raise exception 'landing.{{ name }} becomes a view with the same rows, and % cannot be made to read that. Nothing was changed. Drop it, run again, and make it anew.',
                readers[num];
        end;
    end loop;
end $$;
{% endmacro %}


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
        load_info_sk, tenant_sk, {{ trialhouse.in_capitals('dataset_nm') }} as dataset_nm, coalesce(names, '{}') as names,
        array(select {{ trialhouse.in_capitals('name') }} from unnest(names) as name) as variable_nms,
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

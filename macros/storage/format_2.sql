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

{% macro migration_to_format_3() %}
{{ trialhouse.mark_lost_deliveries() }}
do $$ begin
    drop function if exists {{ trialhouse.schemas().ledger }}.while_blinded(regclass);
    drop function if exists {{ trialhouse.schemas().ledger }}.digest_of(regclass);
    drop function if exists {{ trialhouse.schemas().reporting }}._backlog(integer, text, timestamp);
end $$;
{% endmacro %}


{#-
    Format 2 knew a delivery whose rows were lost only by its reason, which a user could give too. An accepted loss
    was also in the name of dbt's role, and left its table no earlier row and no earlier delivery in force. Whatever
    does not show all of that stays a withdrawal, which `sync` does not undo.
-#}
{% macro mark_lost_deliveries() %}
{%- set ledger, landing = trialhouse.schemas().ledger, trialhouse.schemas().landing %}
do $$ begin alter table if exists {{ landing }}.delivery add column if not exists lost_ind integer; end $$;
do $$
declare
    loss record;
    stored regclass;
    has_rows boolean;
begin
    if to_regclass('{{ landing }}.delivery') is null or to_regclass('{{ ledger }}.run') is null then
        return;
    end if;
    for loss in
        select landing_table_nm as name, withdrawn_num as num from {{ landing }}.delivery
        where withdrawn_reason_txt = 'Its rows were lost.' and withdrawn_by_nm = any(array(select started_by_nm from {{ ledger }}.run))
        group by 1, 2
    loop
        continue when exists (
            select 1 from {{ landing }}.delivery
            where landing_table_nm = loss.name and load_info_sk < loss.num and (withdrawn_num > loss.num) is not false
        );
        stored := coalesce(
            to_regclass('{{ landing }}.' || loss.name || '{{ trialhouse.row_table("") }}'),
            to_regclass('{{ landing }}.' || replace(loss.name, 'dataset_block', 'dataset_part'))
        );
        continue when stored is null;
        execute format('select exists (select 1 from %s where load_info_sk < %s)', stored, loss.num) into has_rows;
        continue when has_rows;
        execute 'update {{ landing }}.delivery set lost_ind = 1 where landing_table_nm = $1 and withdrawn_num = $2' using loss.name, loss.num;
    end loop;
end $$;
{% endmacro %}


{#-
    An erasure of formats 1 and 2 could put its mark into others' dates, numbers and ids, and nothing tells which marks
    are right. So each delivery with one gets a finding. It and its marked rows lose their hashes, or the same file
    would be taken for what is stored already. This comes after the migrations, when format 1's rows have been copied.
-#}
{% macro report_earlier_erasures() %}
{%- set landing = trialhouse.schemas().landing %}
{%- set is_marked = "tenant_sk = any(tenants) and strpos(array_to_string(cell_txts, ' '), '[erased]') > 0" %}
{% call statement('marked') %}
do $$
declare
    tenants integer[] := array(select distinct tenant_sk from {{ trialhouse.schemas().ledger }}.erased_key);
    marked record;
begin
    if tenants = '{}' then
        return;
    end if;
    for marked in
        select tenant_sk, stream_sk, variable_nm, range_agg(int4range(row_id, row_id + 1)) as row_ids
        from (
            select tenant_sk, stream_sk, row_id, unnest(variable_nms) as variable_nm, unnest(string_to_array(cell_txt, separator_txt)) as value_txt
            from ({{ trialhouse.rows_of_blocks(landing ~ '.dataset_block where ' ~ is_marked) }}) as landed
            inner join {{ landing }}.dataset_layout using (layout_sk, tenant_sk)
        ) as cells
        where strpos(value_txt, '[erased]') > 0
        group by tenant_sk, stream_sk, variable_nm
    loop
        insert into {{ landing }}.note (tenant_sk, load_info_sk, kind_cd, column_nm)
        select distinct tenant_sk, load_info_sk, 'ERASED_TEXT', {{ trialhouse.in_small_letters('marked.variable_nm') }}
        from {{ landing }}.delivery inner join {{ landing }}.dataset_part using (load_info_sk, tenant_sk)
        where tenant_sk = marked.tenant_sk and stream_sk = marked.stream_sk and row_ids && marked.row_ids;
    end loop;
    {% for name in trialhouse.setting('entities') %}
    insert into {{ landing }}.note (tenant_sk, load_info_sk, kind_cd, column_nm)
    select distinct tenant_sk, load_info_sk, 'ERASED_TEXT', cells.key
    from {{ landing }}.feed_{{ name }} cross join lateral jsonb_each_text(other) as cells
    where tenant_sk = any(tenants) and strpos(cells.value, '[erased]') > 0;
    {% endfor %}
    update {{ landing }}.dataset_block set row_hashes = array(
        select case when strpos(cell_txt, '[erased]') > 0 then cast(md5(cast(row_hash as text)) as uuid) else row_hash end
        from unnest(row_hashes, cell_txts) as landed (row_hash, cell_txt)
    )
    where {{ is_marked }};
    update {{ landing }}.delivery set content_hash = md5(content_hash)
    where (load_info_sk, tenant_sk) in (select load_info_sk, tenant_sk from {{ landing }}.note where kind_cd = 'ERASED_TEXT');
    perform {{ trialhouse.schemas().ledger }}.note_rows('{ {{- landing -}}.note}');
end $$
{% endcall %}
{% set named %}
    array(
        select format('delivery %s: %s, as of %s', load_info_sk, file_nm, as_of_ts)
        from ({{ trialhouse.deliveries_in_force(landing ~ '.delivery') }}) as deliveries
        where (load_info_sk, tenant_sk) in (select load_info_sk, tenant_sk from {{ landing }}.note where kind_cd = 'ERASED_TEXT')
        order by load_info_sk
    )
{% endset %}
{% set deliveries = trialhouse.fetch_value(named) %}
{% if deliveries %}
    {% do log(
        "An earlier erasure replaced text in these deliveries, and may have hit other people's dates, numbers or ids:"
        ~ trialhouse.some_lines(deliveries, 50)
        ~ 'Load each file again with its --as-of and --replace. `trialhouse findings --all` lists them as ERASED_TEXT.', info=true,
    ) %}
{% endif %}
{% endmacro %}

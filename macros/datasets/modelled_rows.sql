{#-
    DM and the other datasets that feed the model land a second time, in columns. `landing.sdtm_dm_row` has each
    distinct row of a stream once, under its number among the whole datasets and the place where it first came.
    The view `landing.sdtm_dm` gives every delivery its rows. src/trialhouse/landing/modelled_rows.py writes them.
-#}

{% macro row_table(name) -%} {{ name }}_row {%- endmacro %}


{#- The columns are the table's, in its order, since a view can gain one only at its end. -#}
{% macro modelled_views_ddl() %}
{%- set landing = trialhouse.schemas().landing %}
{%- for source in trialhouse.modelled_datasets() %}
{%- set view = landing ~ '.' ~ source.identifier %}
do $$ begin execute format($view$
    create or replace view {{ view }} as
    select runs.tenant_sk, runs.load_info_sk, runs.row_offset_qty + runs.first_num + sent.row_id - runs.first_id as row_num, %s
    from (
        select
            parts.tenant_sk, parts.load_info_sk, parts.row_offset_qty, deliveries.stream_sk, deliveries.local_id_ind,
            unnest(parts.run_row_ids) as first_id, unnest(parts.run_row_nums) as first_num, unnest(parts.run_row_qtys) as run_qty
        from {{ landing }}.dataset_part as parts
        inner join {{ landing }}.delivery as deliveries on {{ trialhouse.same(['load_info_sk', 'tenant_sk'], 'parts', 'deliveries') }}
        where deliveries.landing_table_nm = '{{ source.identifier }}'
    ) as runs
    -- Kept apart, so that each run is looked up in the index. A join could read every study's rows for one delivery.
    cross join lateral (
        select *, {{ trialhouse.only_once() }} from {{ trialhouse.row_table(view) }} as held
        where
            {{ trialhouse.same(['stream_sk', 'tenant_sk'], 'held', 'runs') }}
            and held.row_id >= runs.first_id and held.row_id < runs.first_id + runs.run_qty
            {{ 'and (held.local_id_ind <> runs.local_id_ind) is not true' if 'local_id_ind' in source.columns }}
    ) as sent
    $view$, (
        select string_agg(format(case
            when attname = 'local_id_ind' then 'runs.%I'
            when attname = 'study_id' or atttypid <> 'text'::regtype then 'sent.%I'
            -- The row may have come before its variable was declared.
            else 'coalesce(sent.%1$I, sent.other ->> %1$L) as %1$I'
        end, attname), ', ' order by attnum)
        from pg_attribute
        where
            attrelid = '{{ trialhouse.row_table(view) }}'::regclass and attnum > 0 and not attisdropped
            and attname not in ('tenant_sk', 'load_info_sk', 'row_num', 'stream_sk', 'row_id')
    ));
end $$;
{%- endfor %}
{% endmacro %}


{% macro modelled_datasets() %}
    {% if execute and 'trialhouse_modelled' not in context %}
        {% set sources = graph.sources.values() | selectattr('package_name', 'eq', 'trialhouse') | selectattr('source_name', 'eq', 'sdtm') %}
        {% do context.update(trialhouse_modelled=sources | sort(attribute='name')) %}
    {% endif %}
    {% do return(context.get('trialhouse_modelled', [])) %}
{% endmacro %}

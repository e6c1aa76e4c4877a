{#-
    The ledger, the landing tables and the snapshots cannot be recomputed. If one were made anew and
    empty, the next rebuild would take its rows out of history, so its loss stops the run.
-#}
{% macro lost_tables_ddl() %}
{%- set names = trialhouse.schemas() %}
{%- set ledger = names.ledger %}
create or replace function {{ ledger }}.has_rows(relation regclass) returns boolean
language plpgsql as $$
declare
    answer boolean;
begin
    execute format('select exists (select 1 from %s limit 1)', relation) into answer;
    return answer;
end
$$;

-- Whoever writes to one of these tables or erases from it says so, in the same transaction.
create or replace function {{ ledger }}.note_rows(relations regclass[]) returns void
language plpgsql as $$
begin
    update {{ ledger }}.made_object as made set held_rows_ind = 1 - held_rows_ind
    from pg_class
    where
        pg_class.oid = any(relations) and made.schema_nm in ('{{ names.landing }}', '{{ names.snapshots }}') and made.arguments_txt = ''
        and case when (made.schema_nm, made.object_nm) = (relnamespace::regnamespace::name, relname)
            then held_rows_ind <> cast({{ ledger }}.has_rows(pg_class.oid) as integer)
        end;
end
$$;

create or replace function {{ ledger }}.lost_tables() returns setof text
language plpgsql as $$
begin
    return query
    select made.schema_nm || '.' || made.object_nm
    from {{ ledger }}.made_object as made
    left join ({{ trialhouse.catalog_objects() }}) as found on {{ trialhouse.is_on_record() }}
    where case
        when made.held_rows_ind = 1 and found.object_id is not null then not {{ ledger }}.has_rows(found.object_id)
        when made.held_rows_ind = 1 then true
        else made.schema_nm = '{{ ledger }}' and made.shape_txts[1] in ('r', 'S') and found.object_id is null
    end
    order by 1;
end
$$;
{% endmacro %}


{#- Returns the lost tables, if the user has accepted their loss. -#}
{% macro refuse_lost_tables() %}
    {% set lost = trialhouse.fetch_value('array(select ' ~ trialhouse.schemas().ledger ~ '.lost_tables())') %}
    {% if lost and trialhouse.host_setting('trialhouse_accept_loss') is not sameas true %}
        {% do exceptions.raise_compiler_error(
            'These tables cannot be recomputed, and are gone or have been emptied. Nothing was changed.' ~ trialhouse.some_lines(lost, 30)
            ~ 'Restore them from a backup. If there is none, accept that their rows leave history: '
            ~ "dbt build --vars '{trialhouse_accept_loss: true}'"
        ) %}
    {% endif %}
    {% do return(lost) %}
{% endmacro %}


{#- For once the tables are there again. Their deliveries are withdrawn, so the files can be loaded anew. -#}
{% macro accept_loss(lost) %}
    {% set ledger, landing = trialhouse.schemas().ledger, trialhouse.schemas().landing %}
    {#- None of the tables of whole datasets is of use without the others. #}
    {% set whole = [landing ~ '.dataset_block', landing ~ '.dataset_layout', landing ~ '.dataset_part'] %}
    {% set emptied = whole if whole | select('in', lost) | list else [] %}
    {% for source in trialhouse.modelled_datasets() if emptied %}
        {% do emptied.append(trialhouse.row_table(landing ~ '.' ~ source.identifier)) %}
    {% endfor %}
    {% set lost = lost + emptied %}
    {% set is_lost = "= any('{" ~ lost | join(',') ~ "}')" %}
    {#- The sequence may be among them. #}
    {% set next_number %}
        select {{ ledger }}.lock();
        select setval('{{ ledger }}.load_info_seq', greatest(
            nextval('{{ ledger }}.load_info_seq'),
            (select max(load_info_sk) + 1 from {{ ledger }}.run),
            (select max(greatest(load_info_sk, withdrawn_num)) + 1 from {{ landing }}.delivery)
        ))::text
    {% endset %}
    {% call statement('accept_loss') %}
        update {{ landing }}.delivery set
            withdrawn_num = {{ trialhouse.fetch_json(next_number) }},
            withdrawn_ts = statement_timestamp() at time zone 'UTC',
            withdrawn_by_nm = {{ trialhouse.quoted(target.user) }},
            withdrawn_reason_txt = 'Its rows were lost.',
            lost_ind = 1
        where withdrawn_num is null and (
            '{{ landing }}.' || landing_table_nm {{ is_lost }} or '{{ landing }}.' || landing_table_nm || '{{ trialhouse.row_table('') }}' {{ is_lost }}
        );
        {% for table in emptied %} delete from {{ table }}; {% endfor %}
        {#- So that `trialhouse sync` reads its files again, and finds which of them are missed. #}
        update {{ ledger }}.sync_file set taken_hash = null;
        update {{ ledger }}.made_object set held_rows_ind = 0 where schema_nm || '.' || object_nm {{ is_lost }};
        {{ trialhouse.recompute_all() }}
    {% endcall %}
{% endmacro %}

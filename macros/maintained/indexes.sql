{#- A maintained table's indexes, and how a large fill gets round them. -#}

{% macro index_name(expression) -%}
    {{ this.identifier }}_{{ local_md5(expression)[:6] }}
{%- endmacro %}


{#- In a DO block, because Citus sends its workers the whole text that a DDL statement came in. -#}
{% macro create_missing_indexes(indexes) %}
    {% set held = trialhouse.fetch_json(
        "select coalesce(json_agg(indexname), '[]')::text from pg_indexes where schemaname = '"
        ~ this.schema ~ "' and tablename = '" ~ this.identifier ~ "'"
    ) %}
    do $$ begin
    {% if this.identifier ~ '_pkey' not in held %}
    alter table {{ this }} add constraint {{ this.identifier }}_pkey primary key ({{ trialhouse.listed(trialhouse.stored_primary_key()) }});
    {% endif %}
    {% for expression in indexes if trialhouse.index_name(expression) not in held %}
    {%- set columns, where, condition = expression.partition(' where ') %}
    create index {{ trialhouse.index_name(expression) }} on {{ this }} ({{ columns }}){{ where }}{{ condition }};
    {% endfor %}
    end $$;
{% endmacro %}


{#-
    Builds the block's indexes from some twenty small batches. Staged rows lie stream by stream, so most batches
    are in order already and need no sort. With so little memory, only the table's own setting gets a second core.
-#}
{% macro in_small_batches(row_qty) %}
    {% if model.layout.on_citus or trialhouse.fetch_value("exists (select from pg_class where oid = '" ~ this ~ "'::regclass and reloptions::text like '%parallel_workers%')") %}
    {{ caller() }}
    {% else %}
    select set_config('maintenance_work_mem', least(setting::bigint, {{ [16384, row_qty // 128] | max }})::text, true)
    from pg_settings where name = 'maintenance_work_mem';
    alter table {{ this }} set (parallel_workers = 8);
    {{ caller() }}
    alter table {{ this }} reset (parallel_workers);
    {% endif %}
{% endmacro %}


{#-
    This keeps readers out until the run commits, so it is left undone while someone is reading. A primary key
    that someone's foreign key or view relies on stays, and so does an index of only some rows.

    `to_new_file` is for a table that holds little next to what is coming. Where `wal_level` is minimal,
    PostgreSQL does not log the rows of a file that the same transaction made, and inserts them in two thirds of
    the time. CLUSTER makes such a file and, unlike TRUNCATE, keeps what older snapshots see.
-#}
{% macro drop_indexes(indexes, to_new_file) %}
    do $$ declare patience text := current_setting('lock_timeout'); begin
        set local lock_timeout = '1s';
        {% for expression in indexes if ' where ' not in expression %}
        drop index if exists {{ this.schema }}.{{ trialhouse.index_name(expression) }};
        {% endfor %}
        {% if to_new_file %}
        if current_setting('wal_level') = 'minimal' and to_regclass('{{ this.schema }}.{{ this.identifier }}_pkey') is not null then
            cluster {{ this }} using {{ this.identifier }}_pkey;
        end if;
        {% endif %}
        begin
            alter table {{ this }} drop constraint if exists {{ this.identifier }}_pkey;
        exception when dependent_objects_still_exist then null;
        end;
        perform set_config('lock_timeout', patience, true);
    exception when lock_not_available then null;
    end $$;
{% endmacro %}

{#- The tables that input arrives in: {name: {columns, indexes}}. -#}
{% macro input_tables() %}
    {% set names = trialhouse.schemas() %}
    {% set tables = trialhouse.dataset_tables() %}
    {% set landed = {'tenant_sk': 'integer not null', 'load_info_sk': 'bigint not null', 'row_num': 'bigint', 'study_id': 'text'} %}

    {% for name in trialhouse.setting('entities') %}
        {% set e = trialhouse.entity(name) %}
        {% set feed = dict.fromkeys(e.key + e.kinds | list, 'text') %}
        {% do tables.update({
            names.landing ~ '.feed_' ~ name: {
                'columns': dict(landed, **dict(
                    feed, changed_ts='timestamp', deleted_ind='integer', other='jsonb',
                    change_seq='numeric', key_hash='bigint', row_hash='bigint', midway_ind='integer',
                )),
                'indexes': ['load_info_sk', 'key_hash'],
            },
            names.live ~ '.' ~ name: {
                'columns': dict({'tenant': "text default 'default'"}, **dict(feed, changed_at='text')),
                'indexes': [],
            },
            trialhouse.snapshot_table(name): {
                'columns': dict(
                    {'live_key': 'text', 'tenant': 'text', 'tenant_sk': 'integer'},
                    **dict(
                        feed, changed_at='text', changed_ts='timestamp', deleted_ind='integer', row_hash='bigint',
                        load_info_sk='bigint', dbt_scd_id='text', dbt_updated_at='timestamp',
                        dbt_valid_from='timestamp', dbt_valid_to='timestamp',
                        input_nm='text', sender_nm='text', previous_ts='timestamp', unseen_ind='integer', sent_hash='bigint',
                    )
                ),
                'indexes': ['load_info_sk', 'dbt_valid_from'],
            },
        }) %}
    {% endfor %}
    {% for name in trialhouse.vanished_live_views() %}{% do tables.pop(name, none) %}{% endfor %}

    {% for source in graph.sources.values() | selectattr('package_name', 'eq', 'trialhouse') | sort(attribute='unique_id')
        if trialhouse.is_landed(source) and source.source_name not in ['feed', 'dataset'] %}
        {% set columns = dict(landed) %}
        {% for column in source.columns.values() %}
            {% do columns.setdefault(column.name, column.data_type or 'text') %}
        {% endfor %}
        {% set name = names.landing ~ '.' ~ source.identifier %}
        {% do tables.update(
            {name: {'columns': dict(columns, other='jsonb'), 'indexes': ['load_info_sk']}} if source.source_name != 'sdtm' else
            {trialhouse.row_table(name): {'columns': dict(columns, other='jsonb', stream_sk='bigint', row_id='integer'), 'indexes': ['stream_sk, row_id']}}
        ) %}
    {% endfor %}
    {% do return(tables) %}
{% endmacro %}


{#- The seeds in the same form. Their tables are made first, so that they are on record as ours. -#}
{% macro seed_tables() %}
    {% set tables = {} %}
    {% for seed in trialhouse.own_nodes('seed') %}
        {% if not seed.config.column_types %}
            {% do exceptions.raise_compiler_error('Give the seed ' ~ seed.name ~ ' its column_types in seeds/_seeds.yml.') %}
        {% endif %}
        {% do tables.update({seed.schema ~ '.' ~ seed.alias: {'columns': seed.config.column_types, 'indexes': []}}) %}
    {% endfor %}
    {% do return(tables) %}
{% endmacro %}


{#- Whether a source holds the rows of deliveries, as against the list of them. -#}
{% macro is_landed(source) %}
    {% do return(source.schema == trialhouse.schemas().landing and source.source_name != 'landing') %}
{% endmacro %}


{% macro own_nodes(resource_type) %}
    {% do return(
        graph.nodes.values() | selectattr('resource_type', 'eq', resource_type)
        | selectattr('package_name', 'eq', 'trialhouse') | sort(attribute='unique_id')
    ) %}
{% endmacro %}


{#- Creates what is missing and adds new columns. What stands in for a live table is among `others`, and is left alone. -#}
{% macro input_tables_ddl(tables, others={}) %}
{% for name, table in tables.items() if name not in others %}
create table if not exists {{ name }} (
    {% for column, type in table.columns.items() %}{{ column }} {{ type }}{{ ', ' if not loop.last }}{% endfor %}
);
do $$ begin
    alter table {{ name }}
    {% for column, type in table.columns.items() %}add column if not exists {{ column }} {{ type }}{{ ', ' if not loop.last }}{% endfor %};
    {% for column in table.indexes %}
    create index if not exists {{ name.split('.')[1] }}_{{ column | replace(', ', '_') }} on {{ name }} ({{ column }}){{ ' where key_hash is not null' if column == 'key_hash' }};
    {% endfor %}
end $$;
{% endfor %}
{% endmacro %}

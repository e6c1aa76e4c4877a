{#- Makes the table, or its `stale` part, equal to the model's query. Returns how many rows that wrote. -#}
{% macro write_table(directives, columns, state, incremental) %}
    {% set indexes = directives['index'] %}
    {% set facts_query %}
        select json_build_object(
            'is_empty', not exists (select 1 from {{ this }} limit 1),
            'only_gains', {{ 'not exists (select 1 from ' ~ trialhouse.work_table_name('stale') ~ ' limit 1)' if incremental else 'false' }},
            'row_estimate', (select reltuples from pg_class where oid = '{{ state.name }}'::regclass),
            'void_loads', array({{ trialhouse.void_loads() }}),
            'last_load', (select last_value from {{ trialhouse.schemas().ledger }}.load_info_seq)
        )::text
    {% endset %}
    {% set facts = dict(trialhouse.fetch_json(facts_query), reads_landing=state.landing_tables | length > 0) %}
    {% set query = trialhouse.query_of(directives, state, 'part' if incremental else 'first' if facts.is_empty else 'whole', staging=true) %}
    {% do write(query) %}

    {% set outgrows = state.get('staged_qty', 0) > [trialhouse.bulk_rows(), facts.row_estimate / 2] | max %}
    {% if facts.is_empty or facts.only_gains and outgrows %}
        {% set written = trialhouse.fill_table(query, columns, indexes, state, facts.row_estimate) %}
        {#- Past this size, readers are quicker to recompute all than to go key by key. #}
        {% set changed = 'select * from ' ~ this if written.inserted < trialhouse.bulk_rows() else none %}
    {% elif facts.only_gains %}
        {% set written = trialhouse.add_rows(query, columns) %}
        {% set changed = 'select * from ' ~ trialhouse.work_table_name('added') %}
    {% else %}
        {% if state.redefined %}
            {% do run_query(trialhouse.create_missing_indexes(indexes)) %}
        {% endif %}
        {% set written = trialhouse.write_difference(query, columns, trialhouse.work_table_name('stale') if incremental else this, facts) %}
        {% set changed %}
            select {{ trialhouse.listed(columns) }} from {{ trialhouse.work_table_name('removed') }}
            union all
            select {{ trialhouse.listed(columns) }} from {{ trialhouse.work_table_name('added') }}
        {% endset %}
    {% endif %}

    {% if written.values() | sum %}
        {% call statement('tell_readers') %}
            {{ trialhouse.tell_readers(state.name, changed, by_tenant=trialhouse.is_by_tenant(columns), has_versions='valid_to_ts' in columns) }}
            {% if written.values() | sum > facts.row_estimate / 10 %} {{ trialhouse.analyze_model_table() }} {% endif %}
            select 1
        {% endcall %}
    {% endif %}
    {% do return(written) %}
{% endmacro %}


{#- Whether every row has a tenant. A run's row in load_info has none. -#}
{% macro is_by_tenant(columns) %}
    {% do return('tenant_sk' in columns and this.identifier != 'load_info') %}
{% endmacro %}


{% macro bulk_rows() %}
    {% do return(50000) %}
{% endmacro %}


{#-
    Every input of a model's query is either read whole or already cut down to a work table, so a
    hash or merge join is always right, and a nested loop on a bad estimate would cost the square.
-#}
{% macro without_nested_loops() %}
    set local enable_nestloop = off; {{ trialhouse.share_settings() }}
    {{ caller() }}
    set local enable_nestloop = on; {{ trialhouse.share_settings() }}
{% endmacro %}


{#-
    A stage's rows are dear to work out and cheap to hand over, so even a small table is worth a second core.
    Millions of groups are sorted in less than half the time that it takes to hash them.
-#}
{% macro fill_stage(name, query, state) %}
    {% set statements %}
        set local parallel_tuple_cost = 0;
        set local min_parallel_table_scan_size = '256kB';
        set local enable_hashagg = off;
        {% call trialhouse.without_nested_loops() %}
            {{ trialhouse.create_work_table(name, query) }}
        {% endcall %}
        set local enable_hashagg = on;
        select greatest(reltuples, 0)::text from pg_class where oid = '{{ trialhouse.work_table_name(name) }}'::regclass
    {% endset %}
    {% do state.update(staged_qty=[state.get('staged_qty', 0), trialhouse.fetch_json(statements)] | max) %}
{% endmacro %}


{#- For a table that is empty, or that only gains rows, and many. To fill and then index is three times as fast as the reverse. -#}
{% macro fill_table(query, columns, indexes, state, held_qty) %}
    {% set landed = '(select coalesce(sum(row_qty), 0) from ' ~ trialhouse.schemas().landing ~ '.delivery where load_info_sk > ' ~ state.absorbed ~ ')' %}
    {% set reindex = state.exists and trialhouse.fetch_value(landed) > trialhouse.bulk_rows() %}
    {% set staged_qty = state.get('staged_qty', 0) | int %}
    {% set is_large = staged_qty > trialhouse.bulk_rows() %}
    {% call statement('fill') %}
        {{ trialhouse.drop_indexes(indexes, to_new_file=is_large and held_qty < staged_qty / 5 and not model.layout.on_citus) if reindex }}
        set local enable_nestloop = off; {{ trialhouse.share_settings() }}
        insert into {{ this }} ({{ trialhouse.listed(columns) }})
        select {{ trialhouse.listed(columns) }} from ({{ query }}
        ) as model_query
    {% endcall %}
    {% set inserted = load_result('fill').response.rows_affected %}
    {% set indexing = trialhouse.create_missing_indexes(indexes) if reindex or state.redefined else '' %}
    {% call statement('index') %}
        set local enable_nestloop = on;
        {% if indexing and is_large %}{% call trialhouse.in_small_batches(inserted) %}{{ indexing }}{% endcall %}{% else %}{{ indexing }}{% endif %}
    {% endcall %}
    {% do return({'inserted': inserted, 'updated': 0, 'deleted': 0}) %}
{% endmacro %}


{#- For keys of which the table has no row yet, so that there is nothing to compare. -#}
{% macro add_rows(query, columns) %}
    {% call statement('add') %}
        {% call trialhouse.without_nested_loops() %}
            {{ trialhouse.create_work_table('added', 'select ' ~ trialhouse.listed(columns) ~ ' from (' ~ query ~ '\n) as model_query') }}
        {% endcall %}
        insert into {{ this }} ({{ trialhouse.listed(columns) }}) select * from {{ trialhouse.work_table_name('added') }}
    {% endcall %}
    {% do return({'inserted': load_result('add').response.rows_affected, 'updated': 0, 'deleted': 0}) %}
{% endmacro %}


{% macro write_difference(query, columns, stale, facts) %}
    {% set key = trialhouse.stored_primary_key() %}
    {% set match = key + ['tenant_sk'] if trialhouse.is_by_tenant(columns) else key %}
    {% set match = match | unique | list %}
    {% set fresh, added, removed = trialhouse.work_table_name('fresh'), trialhouse.work_table_name('added'), trialhouse.work_table_name('removed') %}
    {% set is_same_row = trialhouse.same(match, 'held', 'fresh') ~ trialhouse.same_values(columns | reject('in', match) | list, facts) %}

    {% set compare %}
        {% call trialhouse.without_nested_loops() %}
            {{ trialhouse.create_work_table('fresh', 'select ' ~ trialhouse.listed(columns) ~ ' from (' ~ query ~ '\n) as model_query') }}
            {{ trialhouse.create_work_table('added',
                'select * from ' ~ fresh ~ ' as fresh where not exists (select from ' ~ stale ~ ' as held where ' ~ is_same_row ~ ')'
            ) }}
            {{ trialhouse.create_work_table('removed',
                'select * from ' ~ stale ~ ' as held where not exists (select from ' ~ fresh ~ ' as fresh where ' ~ is_same_row ~ ')'
            ) }}
            {{ trialhouse.create_work_table('kept',
                'select ' ~ trialhouse.listed(match, 'added') ~ ' from ' ~ added ~ ' as added inner join ' ~ removed ~ ' as removed on '
                ~ trialhouse.same(match, 'added', 'removed')
            ) }}
        {% endcall %}
        select json_build_array(
            (select count(*) from {{ added }}), (select count(*) from {{ removed }}), (select count(*) from {{ trialhouse.work_table_name('kept') }})
        )::text
    {% endset %}
    {% set added_qty, removed_qty, updated = trialhouse.fetch_json(compare) %}
    {% set written = {'inserted': added_qty - updated, 'updated': updated, 'deleted': removed_qty - updated} %}

    {% if added_qty or removed_qty %}
        {% call statement('write') %}
            {% if written.deleted %}
            delete from {{ this }} as held
            using (select * from {{ removed }} as removed where not {{ trialhouse.is_kept(match, 'removed') }}) as removed
            where {{ trialhouse.same(match, 'held', 'removed') }};
            {% endif %}
            {% if written.updated %}
            {#- dwm_load_info_sk names the run that inserted the row, and stays. #}
            update {{ this }} as held
            set {% for column in columns if column not in match -%}
                {{ column }} = {% if column == 'dwm_load_info_sk' -%}
                    case when {{ trialhouse.names_a_load(column, facts) }} then held.{{ column }} else added.{{ column }} end
                {%- else %}added.{{ column }}{% endif %}{{ ', ' if not loop.last }}
            {%- endfor %}
            from (select * from {{ added }} as added where {{ trialhouse.is_kept(match, 'added') }}) as added
            where {{ trialhouse.same(match, 'held', 'added') }};
            {% endif %}
            {% if written.inserted %}
            insert into {{ this }} ({{ trialhouse.listed(columns) }})
            select {{ trialhouse.listed(columns) }} from {{ added }} as added where not {{ trialhouse.is_kept(match, 'added') }};
            {% endif %}
        {% endcall %}
    {% endif %}
    {% do return(written) %}
{% endmacro %}


{% macro is_kept(match, alias) -%}
    exists (select from {{ trialhouse.work_table_name('kept') }} as kept where {{ trialhouse.same(match, 'kept', alias) }})
{%- endmacro %}


{#- The numbers that no row may name: withdrawn deliveries and, on a rebuild, any that is no load. -#}
{% macro void_loads() -%}
    {%- set ledger = trialhouse.schemas().ledger -%}
    {%- set landing = trialhouse.schemas().landing -%}
    {% if should_full_refresh() %}
    select generate_series(1, last_value) from {{ ledger }}.load_info_seq
    except select load_info_sk from {{ landing }}.delivery where withdrawn_num is null
    except select load_info_sk from {{ ledger }}.run
    {% else %}
    select load_info_sk from {{ landing }}.delivery where withdrawn_num is not null
    {% endif %}
{%- endmacro %}


{% macro names_a_load(column, facts) -%}
    held.{{ column }} between 1 and {{ facts.last_load }} and held.{{ column }} <> all({{ trialhouse.bigint_array(facts.void_loads) }})
{%- endmacro %}


{#-
    A version that another delivery restates is not rewritten for that alone. It keeps naming the first,
    unless that one was withdrawn. A model that reads no landing table hears of a withdrawal only from its inputs,
    and so must name what they name.
-#}
{% macro same_values(columns, facts) -%}
    {% for column in columns %}
    {% if column.endswith('load_info_sk') and 'valid_to_ts' in columns and (facts.reads_landing or column == 'dwm_load_info_sk') %}
    and (held.{{ column }} is not distinct from fresh.{{ column }} or fresh.{{ column }} is not null and {{ trialhouse.names_a_load(column, facts) }})
    {% else %}
    and held.{{ column }} is not distinct from fresh.{{ column }}
    {% endif %}
    {% endfor %}
{%- endmacro %}

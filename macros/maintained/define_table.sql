{#- Checks the contract, then creates the table or adds its new columns. Returns the column names. -#}
{% macro define_table(query, state) %}
    {% if config.get('contract').enforced %}
        {% do get_assert_columns_equivalent(query) %}
        {% set definitions = adapter.render_raw_columns_constraints(raw_columns=model.columns) %}
        {% set columns = model.columns | list %}
    {% else %}
        {% set probed = trialhouse.probe_columns(query) %}
        {% set definitions = probed | map('last') | list %}
        {% set columns = probed | map('first') | list %}
    {% endif %}

    {% do trialhouse.refuse_clashes([state.name]) %}
    {% if state.exists %}
        {% set held = adapter.get_columns_in_relation(this) | map(attribute='name') | list %}
        {% for column, definition in zip(columns, definitions) if column not in held %}
            {% do run_query('alter table ' ~ this ~ ' add column ' ~ definition) %}
        {% endfor %}
    {% else %}
        {% do trialhouse.create_model_table(definitions) %}
    {% endif %}
    {% do run_query(trialhouse.register_objects([state.name])) %}
    {% do trialhouse.comment_on('table') %}
    {% do return(columns) %}
{% endmacro %}


{#- The name and the definition of each column that `query` returns. -#}
{% macro probe_columns(query) %}
    {% set probe %}
        create temporary table probe on commit drop as {{ query }}
        with no data;
        select json_agg(json_build_array(attname, attname || ' ' || format_type(atttypid, atttypmod)) order by attnum)::text
        from pg_attribute where attrelid = 'probe'::regclass and attnum > 0
    {% endset %}
    {% do return(trialhouse.fetch_json(probe)) %}
{% endmacro %}


{#- The contract's primary key, else the `unique_key`, else the column that the model is recomputed by. -#}
{% macro primary_key() %}
    {% for constraint in model.constraints if constraint.type == 'primary_key' %}
        {% do return(constraint.columns) %}
    {% endfor %}
    {% set key = config.get('unique_key') or model.recompute_by and [model.recompute_by, 'tenant_sk'] %}
    {% if not key %}
        {% do exceptions.raise_compiler_error(model.name ~ " needs a key, to tell one row from another. Add {{ config(unique_key=['...']) }}.") %}
    {% endif %}
    {% do return([key] if key is string else key | list) %}
{% endmacro %}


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
    This keeps readers out until the run commits, so it is left undone while someone is reading. A primary key
    that someone's foreign key or view relies on stays, and so does an index of only some rows.
-#}
{% macro drop_indexes(indexes) %}
    do $$ declare patience text := current_setting('lock_timeout'); begin
        set local lock_timeout = '1s';
        {% for expression in indexes if ' where ' not in expression %}
        drop index if exists {{ this.schema }}.{{ trialhouse.index_name(expression) }};
        {% endfor %}
        begin
            alter table {{ this }} drop constraint if exists {{ this.identifier }}_pkey;
        exception when dependent_objects_still_exist then null;
        end;
        perform set_config('lock_timeout', patience, true);
    exception when lock_not_available then null;
    end $$;
{% endmacro %}


{#- Puts the descriptions where psql and BI tools show them. -#}
{% macro comment_on(kind) %}
    {% if model.description %}
        {% call statement('comments') %}
            comment on {{ kind }} {{ this }} is {{ trialhouse.quoted(model.description) }};
            {% for column in model.columns.values() if column.description %}
            comment on column {{ this }}.{{ column.name }} is {{ trialhouse.quoted(column.description) }};
            {% endfor %}
        {% endcall %}
    {% endif %}
{% endmacro %}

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

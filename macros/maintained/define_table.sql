{#- Makes the table what the model now says, stores how it is recomputed, and compares it whole. -#}
{% macro redefine_table(plan, state, run) %}
    {% set upkeep = dict(trialhouse.plan_upkeep(plan, state.inputs), key=trialhouse.primary_key(plan), indexes={}) %}
    {% for columns, where in plan.notes.get('index', []) %}
        {% set condition = ' where ' ~ where if where else '' %}
        {% do upkeep.indexes.update({this.identifier[:56] ~ '_' ~ local_md5(columns ~ condition)[:6]: '(' ~ columns ~ ')' ~ condition}) %}
    {% endfor %}
    {% set steps = {'whole': trialhouse.steps_of(trialhouse.render_for('whole'))} %}
    {% do steps.update(part=trialhouse.steps_of(plan)) if 'work_stale' in plan.steps %}
    {% do write(trialhouse.as_script(steps.get('part') or steps.whole)) %}

    {% if config.get('contract').enforced %}
        {% do trialhouse.extend_contract() %}
        {% do get_assert_columns_equivalent(compiled_code) %}
        {% set definitions = adapter.render_raw_columns_constraints(raw_columns=model.columns) %}
        {% set columns = trialhouse.probe('(' ~ definitions | join(', ') ~ ') on commit drop') %}
    {% else %}
        {% set columns = trialhouse.probe_query(compiled_code) %}
        {% set definitions = columns | map(attribute='definition') | list %}
    {% endif %}

    {% do trialhouse.refuse_clashes([state.name]) %}
    {% if state.exists %}
        {% set held = trialhouse.fetch_json(trialhouse.columns_query(state.name)) %}
        {% set is_emptied = trialhouse.follow_model(held, columns, definitions, upkeep, state) %}
    {% else %}
        {% do trialhouse.create_model_table(definitions) %}
    {% endif %}
    {% do run_query(trialhouse.register_objects([state.name]) ~ trialhouse.save_state(state, columns | map(attribute='name') | list, upkeep, steps)) %}
    {% do run_query('select ' ~ trialhouse.schemas().staging ~ ".note_change_to_all('" ~ state.name ~ "')") if is_emptied %}
    {% do trialhouse.refresh_alone(state, run) %}

    {#- Last, since a new column is empty until here. #}
    {% set required = (held or []) | selectattr('is_required') | map(attribute='name') | list %}
    {% for column in columns if state.exists and column.is_required and column.name not in required %}
        {% do trialhouse.alter_table('alter column ' ~ column.name ~ ' set not null') %}
    {% endfor %}
{% endmacro %}


{#-
    Alters a table that is there. Under another key or type its rows cannot be matched with the new ones, so
    it is emptied first; the result says whether it was. A column that someone else added is left alone.
-#}
{% macro follow_model(held, columns, definitions, upkeep, state) %}
    {% set wanted, key = dict(zip(columns | map(attribute='name'), columns)), trialhouse.stored_key(upkeep.key) %}
    {% set held_key = held | selectattr('key_name') | list %}
    {% set has_new_key = held_key and held_key | map(attribute='name') | sort != key | map('lower') | sort %}
    {% set retyped = [] %}
    {% for column in held if column.name in wanted and column.type != wanted[column.name].type %}{% do retyped.append(wanted[column.name]) %}{% endfor %}

    {% do run_query('delete from ' ~ this) if has_new_key or retyped %}
    {% do trialhouse.alter_table('drop constraint ' ~ held_key[0].key_name) if has_new_key %}
    {% for column in retyped %}
        {% do trialhouse.suspend_views_of(column.name) %}
        {% do trialhouse.alter_table('alter column ' ~ column.name ~ ' type ' ~ column.type ~ ' using null') %}
    {% endfor %}
    {% for column in held %}
        {% if column.name not in wanted and state.stored and column.name in state.stored.column_nms %}
            {% do trialhouse.suspend_views_of(column.name) %}
            {% do trialhouse.alter_table('drop column ' ~ column.name) %}
        {% elif column.name in wanted and column.is_required and not wanted[column.name].is_required and column.name not in key | map('lower') %}
            {% do trialhouse.alter_table('alter column ' ~ column.name ~ ' drop not null') %}
        {% endif %}
    {% endfor %}
    {% for column, definition in zip(columns, definitions) if column.name not in held | map(attribute='name') %}
        {% do trialhouse.alter_table('add column ' ~ definition.replace(' not null', '')) %}
    {% endfor %}
    {% do return(has_new_key or retyped != []) %}
{% endmacro %}


{#-
    Our views that read a column must let go of it before it can change. Each keeps its own columns, its grants and the
    views on top of it, and fails until its node has defined it again.
-#}
{% macro suspend_views_of(column) %}
    {% set staging = trialhouse.schemas().staging %}
    {% call statement('suspend') %}
        do $suspend$
        declare
            view_nm text;
        begin
            for view_nm in
                update {{ staging }}.model_state set definition_hash = ''
                where relation_nm = any('{ {{- trialhouse.lasting_views() | join(",") -}} }') and to_regclass(relation_nm) in (
                    select ev_class from pg_rewrite
                    inner join pg_depend on classid = 'pg_rewrite'::regclass and objid = pg_rewrite.oid
                    inner join pg_attribute on refclassid = 'pg_class'::regclass and attrelid = refobjid and attnum = refobjsubid
                    where attrelid = '{{ this }}'::regclass and attname = '{{ column }}'
                        and ev_class in (select object_id from {{ trialhouse.register_home() }}.own_object)
                )
                returning relation_nm
            loop
                execute format(
                    'create or replace view %s with (security_invoker = true) as select %s where {{ staging }}.stop_with(%L)',
                    view_nm, {{ trialhouse.null_columns_of('view_nm::regclass') }}, view_nm || ' waits to be defined again. `dbt run` does that.'
                );
            end loop;
        end
        $suspend$
    {% endcall %}
{% endmacro %}


{% macro lasting_views() %}
    {% set names = [] %}
    {% for node in trialhouse.own_nodes('model') if node.config.materialized == 'lasting_view' %}{% do names.append(trialhouse.name_of_node(node)) %}{% endfor %}
    {% do return(names) %}
{% endmacro %}


{#- SQL for a select list that has a relation's names and types, and only NULLs. -#}
{% macro null_columns_of(relation) -%}
    (
        select string_agg(
            format('cast(null as %s)', format_type(atttypid, atttypmod))
            || case when attcollation <> 0 then ' collate ' || attcollation::regcollation else '' end
            || format(' as %I', attname), ', ' order by attnum
        )
        from pg_attribute where attrelid = {{ relation }} and attnum > 0
    )
{%- endmacro %}


{% macro alter_table(change) %}
    {% call statement('alter') %}
        do $alter$
        declare
            reason text;
        begin
            alter table {{ this }} {{ change }};
        exception when dependent_objects_still_exist or feature_not_supported then
            get stacked diagnostics reason = pg_exception_detail;
            raise exception '% no longer fits its model, and cannot be changed (%): %', '{{ trialhouse.name_of(this) }}', {{ trialhouse.quoted(change) }}, coalesce(nullif(reason, ''), sqlerrm)
            using hint = 'Drop what depends on it, and run again. The build makes its own views anew.';
        end
        $alter$
    {% endcall %}
{% endmacro %}


{#- The columns that `query` returns, as `columns_query` gives them. -#}
{% macro probe_query(query) %}
    {% do return(trialhouse.probe('on commit drop as ' ~ query ~ '\nwith no data')) %}
{% endmacro %}


{% macro probe(definition) %}
    {% do return(trialhouse.fetch_json('create temporary table probe ' ~ definition ~ ';' ~ trialhouse.columns_query('pg_temp.probe'))) %}
{% endmacro %}


{% macro columns_query(relation) %}
    select json_agg(json_build_object(
        'name', attname, 'type', format_type(atttypid, atttypmod), 'definition', attname || ' ' || format_type(atttypid, atttypmod),
        'is_required', attnotnull,
        'key_name', (select quote_ident(conname) from pg_constraint where conrelid = attrelid and contype = 'p' and attnum = any(conkey))
    ) order by attnum)::text
    from pg_attribute where attrelid = '{{ relation }}'::regclass and attnum > 0 and not attisdropped
{% endmacro %}


{#- The contract's primary key, else the `unique_key`, else the column that the model is recomputed by. -#}
{% macro primary_key(plan) %}
    {% for constraint in model.constraints if constraint.type == 'primary_key' %}
        {% do return(constraint.columns) %}
    {% endfor %}
    {% set key = config.get('unique_key') or plan.notes.get('recompute_by') and [plan.notes.recompute_by[0], 'tenant_sk'] %}
    {% if not key %}
        {% do exceptions.raise_compiler_error(model.name ~ " needs a key, to tell one row from another. Add {{ config(unique_key=['...']) }}.") %}
    {% endif %}
    {% do return([key] if key is string else key | list) %}
{% endmacro %}

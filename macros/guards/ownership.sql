{#-
    trialhouse alters, fills and drops only the tables, views and functions that it made. Each is
    entered in a register, in the transaction that makes it. Schemas may be shared with anyone.

    An object is still the one on record if it has the same oid. A restore changes that, so it also is
    if it has the recorded shape: a table its kind and columns, a function its body.
-#}

{#- A build aside may not write to the ledger, and keeps a register of its own. -#}
{% macro register_home() %}
    {% do return(trialhouse.schemas()['staging' if trialhouse.schemas().aside else 'ledger']) %}
{% endmacro %}


{% macro ownership_ddl() %}
{%- set home = trialhouse.register_home() %}
create table if not exists {{ home }}.made_object (
    schema_nm name not null,
    object_nm name not null,
    -- A function's argument types in brackets. Blank for a table or view.
    arguments_txt text not null,
    object_id oid not null,
    shape_txts text[] not null,
    -- 1 while a landing table or a snapshot has rows: see lost_tables.sql.
    held_rows_ind integer not null default 0,
    primary key (schema_nm, object_nm, arguments_txt)
);

-- Those of them that are still there.
create or replace view {{ home }}.own_object as
select found.schema_nm, found.object_nm, found.arguments_txt, found.object_id
from {{ home }}.made_object as made
inner join ({{ trialhouse.catalog_objects() }}) as found on {{ trialhouse.is_on_record() }};

{% if trialhouse.schemas().aside %}
-- By this, `trialhouse erase` finds the copies of a person.
comment on view {{ home }}.own_object is 'trialhouse: built aside from {{ trialhouse.schemas().ledger }}';
{% endif %}
{% endmacro %}


{#- Those below oid 16384 came with PostgreSQL. -#}
{% macro catalog_objects() -%}
    select
        nspname as schema_nm, relname as object_nm, '' as arguments_txt, pg_class.oid as object_id,
        cast(relkind as text) || array(
            select cast(attname as text) from pg_attribute where attrelid = pg_class.oid and attnum > 0 and not attisdropped
        ) as shape_txts
    from pg_class inner join pg_namespace on relnamespace = pg_namespace.oid
    where pg_class.oid >= 16384
    union all
    select nspname, proname, '(' || oidvectortypes(proargtypes) || ')', pg_proc.oid, array[md5(prosrc)]
    from pg_proc inner join pg_namespace on pronamespace = pg_namespace.oid
    where pg_proc.oid >= 16384
{%- endmacro %}


{% macro is_on_record(found='found') -%}
    {{ trialhouse.same(['schema_nm', 'object_nm', 'arguments_txt'], 'made', found) }}
    and (made.object_id = {{ found }}.object_id or made.shape_txts <@ {{ found }}.shape_txts)
{%- endmacro %}


{#- What some DDL creates, each as `schema.name`, or `schema.name()` for a function. -#}
{% macro objects_in(ddl) %}
    {% set pattern = '(?m)^\\s*create (?:or replace )?(table|sequence|view|function|aggregate) (?:if not exists )?(?:"[^"]+"\\.)?"?(\\w+)"?\\."?(\\w+)' %}
    {% set objects = [] %}
    {% for kind, schema_name, name in modules.re.findall(pattern, ddl) %}
        {% do objects.append(schema_name ~ '.' ~ name ~ ('()' if kind in ['function', 'aggregate'] else '')) %}
    {% endfor %}
    {% do return(objects) %}
{% endmacro %}


{#- SQL for what the database has under those names. -#}
{% macro objects_named(objects) -%}
    select found.*, wanted.name
    from unnest(cast('{{ "{" ~ objects | unique | join(",") ~ "}" }}' as text[])) as wanted (name)
    inner join ({{ trialhouse.catalog_objects() }}) as found
        on
            found.schema_nm = cast(split_part(wanted.name, '.', 1) as name)
            and found.object_nm = cast(rtrim(split_part(wanted.name, '.', 2), '()') as name)
            and (found.arguments_txt = '') = (wanted.name not like '%()')
    -- As a constant, this reaches the catalog's indexes.
    where found.object_nm = any('{ {%- for name in objects | unique %}{{ name.split(".")[1].rstrip("()") }}{{ "," if not loop.last }}{% endfor -%} }')
{%- endmacro %}


{#- Whether `relation` is there and has these columns, which tells ours from a namesake. -#}
{% macro has_columns(relation, columns) %}
    {% do return(trialhouse.fetch_value(
        "(select count(*) from pg_attribute where attrelid = to_regclass('" ~ relation ~ "') and attname in ('" ~ columns | join("', '") ~ "'))"
    ) == columns | length) %}
{% endmacro %}


{% macro has_register() %}
    {#- Once the run has begun, it is there. #}
    {% do return(invocation_id in graph or trialhouse.has_columns(trialhouse.register_home() ~ '.made_object', ['object_id', 'shape_txts'])) %}
{% endmacro %}


{#-
    Refuses to go on if someone else's object has one of these names. Returns the oids, by name, of
    those that are in no one's way: what stands in for a live table, and a function beside ours that
    takes other arguments. Unless the caller `will_make_all`, so is a function that has the name of a
    view of ours, since not every view has one.
-#}
{% macro refuse_clashes(objects, will_make_all=false) %}
    {% set register = trialhouse.register_home() ~ '.made_object' if trialhouse.has_register() else
        "(select '' as schema_nm, '' as object_nm, '' as arguments_txt, 0 as object_id, cast(null as text[]) as shape_txts)" %}
    {% set query %}
        select coalesce(json_agg(judged order by name), '[]')::text from (
            select found.*, array(
                select made.arguments_txt from {{ register }} as made
                where {{ trialhouse.same(['schema_nm', 'object_nm'], 'made', 'found') }} {{ "and made.arguments_txt <> ''" if will_make_all }}
            ) as own_arguments
            from ({{ trialhouse.objects_named(objects) }}) as found
            where not exists (select from {{ register }} as made where {{ trialhouse.is_on_record() }})
        ) as judged
    {% endset %}

    {% set clashes, others = [], {} %}
    {% for found in trialhouse.fetch_json(query) %}
        {% set is_overload = found.arguments_txt and found.own_arguments and found.arguments_txt not in found.own_arguments %}
        {% if is_overload or trialhouse.stands_in_for_live_table(found) %}
            {% do others.setdefault(found.name, []).append(found.object_id) %}
        {% else %}
            {% do clashes.append(found.schema_nm ~ '.' ~ found.object_nm ~ found.arguments_txt) %}
        {% endif %}
    {% endfor %}
    {% if clashes %}
        {% do exceptions.raise_compiler_error(
            'trialhouse needs these names, but has no record of making what has them now. Nothing was changed.'
            ~ trialhouse.some_lines(clashes, 30)
            ~ ('Rename them, or give this target another schema.' if trialhouse.schemas().aside else
                'Rename them, or give a new warehouse schemas of its own: set TRIALHOUSE_SCHEMA_PREFIX=th_, or the dbt var '
                ~ "trialhouse_schema_prefix. If they are a warehouse's, restore its schema " ~ trialhouse.schemas().ledger ~ '.')
        ) %}
    {% endif %}
    {% do return(others) %}
{% endmacro %}


{#- Whatever took the place of a live table. Before there was one, only a view that has its key. -#}
{% macro stands_in_for_live_table(found) %}
    {% set names = trialhouse.schemas() %}
    {% if found.schema_nm != names.live %}
        {% do return(false) %}
    {% endif %}
    {% set e = trialhouse.entity(found.object_nm) %}
    {% set lacking = e.key | reject('in', found.shape_txts[1:] + e.blank + e.default | list) | list %}
    {% do return(
        found.shape_txts[0] in ['v', 'm', 'f'] and not lacking
        or trialhouse.has_columns(names.snapshots ~ '.' ~ e.name ~ '_snapshot', ['live_key'])
    ) %}
{% endmacro %}


{#- SQL that enters these objects in the register. `others` is what `refuse_clashes` returned. -#}
{% macro register_objects(objects, others={}) %}
    insert into {{ trialhouse.register_home() }}.made_object (schema_nm, object_nm, arguments_txt, object_id, shape_txts)
    select schema_nm, object_nm, arguments_txt, object_id, shape_txts
    from ({{ trialhouse.objects_named(objects) }}) as found
    where object_id <> all('{{ "{" ~ others.values() | sum(start=[]) | join(",") ~ "}" }}')
    on conflict (schema_nm, object_nm, arguments_txt) do update set object_id = excluded.object_id, shape_txts = excluded.shape_txts;
{% endmacro %}


{#- Runs the DDL in the block, if all that it creates is ours to replace, and puts that on record. -#}
{% macro making(objects=[]) %}
    {% set ddl = caller() %}
    {% set objects = objects + trialhouse.objects_in(ddl) %}
    {% set others = trialhouse.refuse_clashes(objects, will_make_all=true) %}
    {% do run_query(ddl) %}
    {% do run_query(trialhouse.register_objects(objects, others)) %}
{% endmacro %}


{#- After a restore, so that a table stays ours when it later loses a column. -#}
{% macro renew_object_ids() %}
    {%- set home = trialhouse.register_home() %}
    update {{ home }}.made_object as made set object_id = found.object_id
    from {{ home }}.own_object as found
    where {{ trialhouse.same(['schema_nm', 'object_nm', 'arguments_txt'], 'made', 'found') }} and made.object_id <> found.object_id;
{% endmacro %}

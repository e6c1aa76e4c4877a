{#-
    Citus plans correlated CTEs and lateral unions only where a whole query goes to one worker, or where a
    function hides them. So two kinds of view wrap their model's SQL in a function. This gives what
    `view_for_cluster` does then, and none for any other view.
-#}
{% macro wrapped_view(plan, state) %}
    {% set inputs = {} %}
    {% for kind in ['views', 'tables', 'seeds'] %}
        {% do inputs.update({kind: state.inputs[kind] | select('in', state.inputs.direct) | list}) %}
    {% endfor %}
    {% set tables = trialhouse.tables_behind(model) | unique | list %}
    {% set only_source = graph.sources.get(tables[0]) if tables | length == 1 %}
    {% if only_source and 'document' in only_source.columns %}
        {% do return({'view': trialhouse.for_each_document(plan.query, trialhouse.name_of_node(only_source), inputs)}) %}
    {% elif this.schema == trialhouse.schemas().reporting and 'tenant_cd' in model.columns or model.name == 'study_subject_fact' %}
        {% do return(trialhouse.for_each_tenant(plan, inputs)) %}
    {% endif %}
    {% do return(none) %}
{% endmacro %}


{#- The ids of what a node reads, with each view replaced by what that reads. -#}
{% macro tables_behind(node) %}
    {% set ids = [] %}
    {% for id in node.depends_on.nodes %}
        {% set is_view = id in graph.nodes and graph.nodes[id].config.materialized == 'lasting_view' %}
        {% do ids.extend(trialhouse.tables_behind(graph.nodes[id]) if is_view else [id]) %}
    {% endfor %}
    {% do return(ids) %}
{% endmacro %}


{#- Makes `"database"."schema"."name"` into `"schema.name"`, so that a CTE can stand in for it. -#}
{% macro with_stand_ins(sql, stand_ins) -%}
    with {% for name, query in stand_ins.items() -%}
    "{{ name }}" as not materialized ({{ query }}
    ){{ ',' if not loop.last }}
    {% endfor -%}
    select * from ({{ modules.re.sub('"[^"]+"\\."(\\w+)"\\."(\\w+)"', '"\\1.\\2"', sql) }}
    ) as view_query
{%- endmacro %}


{#- A view of JSON documents becomes a function of one, which the workers call for each of theirs. -#}
{% macro for_each_document(sql, landed, inputs) %}
    {% set given = {'tenant_sk': 'integer', 'load_info_sk': 'bigint', 'row_num': 'bigint', 'study_id': 'text', 'document': 'jsonb'} %}
    {% set parameters = '$1, $2, $3, $4, $5' %}
    {% set stand_ins = {landed: 'select * from (select ' ~ parameters ~ ') as given (' ~ trialhouse.listed(given) ~ ')'} %}
    {% for view in inputs.views %}
        {% do stand_ins.update({view: 'select * from ' ~ view ~ '(' ~ parameters ~ ')'}) %}
    {% endfor %}
    {% set columns = trialhouse.probe_query(sql) %}

    {% set name = this.schema ~ '.' ~ this.identifier %}
    {% set signature = name ~ '(' ~ given.values() | join(', ') ~ ')' %}
    {% set function %}
        create or replace function {{ signature }}
        returns table ({{ columns | map(attribute='definition') | join(', ') }})
        language plpgsql immutable parallel safe rows 10 as $function$
        #variable_conflict use_column
        begin
            return query {{ trialhouse.with_stand_ins(sql, stand_ins) }};
        end
        $function$
    {% endset %}
    {% call trialhouse.making([name ~ '()']) %} {{ trialhouse.replace_or_drop('function', signature, function) }} {% endcall %}

    {% set query %}
        select
            {% for column in columns | map(attribute='name') -%}
            {{ 'documents' if column in ['tenant_sk', 'load_info_sk'] else 'found' }}.{{ column }}{{ ',' if not loop.last }}
            {% endfor %}
        from ({{ trialhouse.delivered_documents(landed) }}) as documents
        cross join lateral {{ this }}({{ trialhouse.listed(given, 'documents') }}) as found
    {% endset %}
    {% do return(query) %}
{% endmacro %}


{#-
    A reporting view, or the subjects' fact, becomes a function of one tenant, whose query Citus sends whole to that tenant's
    worker. A reader's filter on the tenant decides which tenants it is called for.
-#}
{% macro for_each_tenant(plan, inputs) %}
    {% set function = this.schema ~ '._' ~ this.identifier %}
    {% set subjects = trialhouse.schemas().dimensional ~ '.study_subject_dimension' %}
    {% set used = plan.notes.get('argument', []) %}
    {#- The four clocks always, and the rest only where it is used, so that a new argument changes no other function. #}
    {% set names = trialhouse.argument_types() | list %}
    {% set names = names if names[4:] | select('in', used) | list else names[:4] %}
    {% call trialhouse.making() %} {{ trialhouse.create_helper_functions(plan) }} select 1 {% endcall %}
    {% set columns = trialhouse.probe_query(plan.query) %}

    {% call trialhouse.making() %}
        create or replace function {{ function }}_tenants() returns table (tenant_sk integer, tenant_cd text)
        language plpgsql stable rows 10 as $$
        begin
            return query select tenants.tenant_sk, cast(tenants.tenant_cd as text) from {{ trialhouse.schemas().atomic }}.tenant as tenants;
        end
        $$;

        create or replace function {{ function }}(integer{% for name in names %}, {{ trialhouse.argument_types()[name] }}{% endfor %})
        returns setof record language plpgsql stable as $function$
        declare
            query text := $query${{ trialhouse.tenant_query(inputs, subjects) }}$query$;
            blinded record;
        begin
            for blinded in
                select distinct mark[1] as mark, mark[2] as type, mark[3] as relation, mark[4] as name
                from regexp_matches(query, '(/\* blinded ([^*]+) in (\S+) \*/ (\w+))', 'g') as mark
            loop
                if not has_column_privilege(blinded.relation, blinded.name, 'select') then
                    query := replace(query, blinded.mark, format('cast(null as %s)', blinded.type));
                end if;
            end loop;
            return query execute query using $1{% for _ in names %}, ${{ loop.index + 1 }}{% endfor %};
        end
        $function$
    {% endcall %}

    {% set queries = {} %}
    {% for kind in ['view'] + (['function'] if used else []) %}
        {% set query %}
        select
            {% for column in columns -%}
            cast({{ 'tenants' if column.name in ['tenant_sk', 'tenant_cd'] else 'found' }}.{{ column.name }} as {{ column.type }})
                as {{ column.name }}{{ ',' if not loop.last }}
            {% endfor %}
        from {{ function }}_tenants() as tenants
        cross join lateral {{ function }}(
            tenants.tenant_sk{% for name in names %}, {{ name if kind == 'function' and name in used else 'null::' ~ trialhouse.argument_types()[name] }}{% endfor %}
        ) as found ({{ columns | map(attribute='definition') | join(', ') }})
        {% endset %}
        {% do queries.update({kind: query}) %}
    {% endfor %}
    {% do return(queries) %}
{% endmacro %}


{#- The model's SQL for tenant $1, with its arguments from $2 on, and no call that reads a table. -#}
{% macro tenant_query(inputs, subjects) %}
    {% set re = modules.re %}
    {% set parameters = {} %}
    {% for name in trialhouse.argument_types() %}
        {% do parameters.update({name: '$' ~ (loop.index + 1)}) %}
    {% endfor %}
    {% set held = namespace(sql=trialhouse.render_for('function', parameters).query) %}
    {% set held.sql = re.sub(
        '\\w+\\._subject_arms\\((.*?)\\)', '(select * from "' ~ subjects ~ '" where (tenant_sk, study_id) = (\\1))', held.sql
    ) %}

    {% set stand_ins = trialhouse.fetch_json(trialhouse.tenant_rows(inputs.tables + inputs.seeds)) %}
    {% for view in inputs.views %}
        {#- A view that is called with arguments gets the caller's of the same names, or another by `name => value`. #}
        {% set call = '("' ~ view.replace('.', '"\\."') ~ '")\\(([^()]*)\\)' %}
        {% set passed = re.findall(call, held.sql) | map('last') | join %}
        {% set held.sql = re.sub(call, '\\1', held.sql) %}
        {#- A view that Citus can plan as it is, such as the observations' fact, has no function. #}
        {% set source = trialhouse.fetch_value("(select prosrc from pg_proc where oid = to_regproc('" ~ view.replace('.', '._') ~ "'))") %}
        {% do stand_ins.update({view: source.split('$query$')[1] if source else 'select * from ' ~ view ~ ' where tenant_sk = $1'}) %}
        {% set renamed = dict(re.findall('(\\w+) => (\\$\\d|\\w+\\.\\w+)', passed)) %}
        {% for name, type in trialhouse.argument_types().items() %}
            {% set own = parameters[name] %}
            {% set value = renamed.get(name) or (own if own in passed and own not in renamed.values() else 'cast(null as ' ~ type ~ ')') %}
            {% do stand_ins.update({view: stand_ins[view].replace(own, value.replace('$', '$caller'))}) %}
        {% endfor %}
        {% do stand_ins.update({view: stand_ins[view].replace('$caller', '$')}) %}
        {#- A column is known only at the place of the call. #}
        {% set held.sql = held.sql.replace('"' ~ this.database ~ '"."' ~ view.replace('.', '"."') ~ '"', '(' ~ stand_ins.pop(view) ~ ')') if '.' in passed else held.sql %}
    {% endfor %}
    {% do return(trialhouse.with_stand_ins(held.sql, stand_ins)) %}
{% endmacro %}


{#- SQL for {table: a query of the rows that tenant $1 may name}. -#}
{% macro tenant_rows(tables) %}
    {%- set ledger = trialhouse.schemas().ledger %}
    select coalesce(json_object_agg(name, format(
        'select %s from %s where %s',
        (
            select string_agg(
                case when attname = any({{ ledger }}.blinded_columns(attrelid)) then format('/* blinded %s in %s */ %I as ', atttypid::regtype, name, attname) else '' end
                || quote_ident(attname), ', ' order by attnum
            )
            from pg_attribute where attrelid = name::regclass and attnum > 0 and not attisdropped
        ),
        name,
        case when {{ ledger }}.layout_of(name::regclass) = 'sharded' or name ~ '\.tenant$' then 'tenant_sk = $1' else 'true' end
    )), '{}')::text
    from unnest('{{ "{" ~ tables | join(",") ~ "}" }}'::text[]) as name
{% endmacro %}

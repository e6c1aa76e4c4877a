{#-
    A model's file is rendered once by dbt, as the query of its whole table. A materialization renders it again, for
    an `extent`, and the same macros then note down what a refresh needs besides:

        whole       the query as a refresh runs it, for all rows
        part        the same for the rows that changed, with the work tables that find them
        view        a view's query, with the functions that it calls
        function    the same, with `arguments` in place of the view's NULLs
-#}
{% macro render_for(extent, arguments={}) %}
    {% set plan = {'extent': extent, 'arguments': arguments, 'steps': {}, 'notes': {}} %}
    {% do context.update(trialhouse_plan=plan) %}
    {% set pieces = render(model.raw_code).split('\x00') %}
    {% for place in range(1, pieces | length, 2) %}
        {% do trialhouse.add_step('stage', 'work_' ~ pieces[place], trialhouse.with_ephemeral_models(pieces[:place:2] | join ~ ' select * from ' ~ pieces[place])) %}
    {% endfor %}
    {% do context.pop('trialhouse_plan') %}
    {% do return(dict(plan, query=trialhouse.with_ephemeral_models(trialhouse.with_stand_ins_of(plan, pieces[::2] | join | trim)))) %}
{% endmacro %}


{#- What the model is being rendered for. None while dbt compiles it. -#}
{% macro extent() %}
    {% do return(context.get('trialhouse_plan', {}).get('extent')) %}
{% endmacro %}


{% macro note(kind, value) -%}
    {%- set notes = context.get('trialhouse_plan', {}).get('notes', {}).setdefault(kind, []) -%}
    {%- do notes.append(value) if value not in notes -%}
{%- endmacro %}


{#- A step fills a work `table`, or a `stage` on several cores, or sets a `variable`. Queries of one name are united. -#}
{% macro add_step(kind, name, query) -%}
    {%- set queries = context.trialhouse_plan.steps.setdefault(name, {'kind': kind, 'queries': []}).queries -%}
    {%- do queries.append(query | trim) if query | trim not in queries -%}
{%- endmacro %}


{#- dbt adds these CTEs to what it compiles, and not to what a macro renders. -#}
{% macro with_ephemeral_models(query) %}
    {% set ctes = model.get('extra_ctes', []) | map(attribute='sql') | join(',') %}
    {% do return('with' ~ ctes ~ '\nselect * from (' ~ query ~ '\n) as model_query' if ctes else query) %}
{% endmacro %}


{#- See `read_from` and `keep_rows`. A relation that is named more often than was foreseen is read whole. -#}
{% macro with_stand_ins_of(plan, query) %}
    {% set found = namespace(query=query) %}
    {% for relation, table, most in plan.notes.get('stand_in', []) if query.count(relation) <= most %}
        {% set found.query = found.query.replace(relation, table) %}
    {% endfor %}
    {% for clause in plan.notes.get('kept', []) %}
        {% set found.query = 'select found.* from (\n' ~ found.query ~ '\n) as found\n' ~ clause %}
    {% endfor %}
    {% do return(found.query) %}
{% endmacro %}


{#- The steps that the plan's query needs, each after those that it reads, and last the query. -#}
{% macro steps_of(plan) %}
    {% set steps = {} %}
    {% do trialhouse.add_steps_read_by((trialhouse.work('stale') if plan.extent == 'part' else '') ~ ' ' ~ plan.query, plan, steps) %}
    {% do return(steps.values() | list + [{'kind': 'rows', 'name': model.name, 'query': trialhouse.without_database(plan.query)}]) %}
{% endmacro %}


{% macro add_steps_read_by(query, plan, steps, waiting=[]) %}
    {% for table, variable in modules.re.findall('pg_temp\\.(work_\\w+)|:[\'"](\\w+)[\'"]', query) | unique %}
        {% set name = table or variable %}
        {% if name in waiting %}
            {% do exceptions.raise_compiler_error('The work table `' ~ name[5:] ~ '` of ' ~ model.name ~ ' is filled from itself.') %}
        {% elif name in plan.steps and name not in steps %}
            {% set own = plan.steps[name].queries | join('\nunion\n') %}
            {% do trialhouse.add_steps_read_by(own, plan, steps, waiting + [name]) %}
            {% do steps.update({name: {'kind': plan.steps[name].kind, 'name': name, 'query': trialhouse.without_database(own)}}) %}
        {% elif table and name not in plan.steps %}
            {% do exceptions.raise_compiler_error(
                model.name ~ ' reads the work table `' ~ name[5:] ~ '`, and nothing fills it.'
                ~ (' A model that says `recompute_by` must read an input through `changed_part`.' if name == 'work_scope' else '')
            ) %}
        {% endif %}
    {% endfor %}
{% endmacro %}


{#- Steps as a script for psql, which has the same way to write a variable. -#}
{% macro as_script(steps) -%}
{% for step in steps -%}
{% if step.kind == 'variable' -%}
select ({{ step.query }}) as {{ step.name }} \gset
{% else -%}
{{ 'create temporary table ' ~ step.name ~ ' as\n' if step.kind != 'rows' }}{{ step.query }}
;
{% endif %}
{% endfor -%}
{%- endmacro %}


{#- What is stored as text must still run in a copy of the database. -#}
{% macro without_database(sql) %}
    {% do return(sql.replace('"' ~ this.database ~ '".', '')) %}
{% endmacro %}

{#-
    What a model reads, also through our own views, by what tells it of a change:

        tables    maintained tables and our snapshots, which queue the keys that changed
        landed    landing tables, whose deliveries are numbered
        log       the list of deliveries and their notes
        seeds     whose rows are hashed
        views     of ours, which say when they are redefined
        silent    anything else, such as another project's view. Nothing tells of its changes.
-#}
{% macro model_inputs(sql, awaited) %}
    {% set inputs = {'tables': [], 'landed': [], 'log': [], 'seeds': [], 'views': [], 'silent': [], 'direct': {}} %}
    {% set read = trialhouse.without_depends_on(sql) %}
    {% for id in model.depends_on.nodes | unique | sort %}
        {% set node = graph.nodes.get(id) or graph.sources[id] %}
        {% set name = trialhouse.name_of_node(node) %}
        {% if not (node.relation_name and (name in awaited or node.relation_name in sql) and node.relation_name not in read) %}
            {% do inputs.direct.update({name: {'text': node.relation_name or node.name, 'behind': trialhouse.collect_inputs(node, inputs)}}) %}
        {% elif node.config.materialized == 'lasting_view' %}
            {% do inputs.views.append(name) %}
        {% endif %}
    {% endfor %}
    {% for kind in ['tables', 'landed', 'log', 'seeds', 'views', 'silent'] %}
        {% do inputs.update({kind: inputs[kind] | unique | sort}) %}
    {% endfor %}
    {% do return(inputs) %}
{% endmacro %}


{#- Such a comment only makes the model wait for another, which is then no input. -#}
{% macro without_depends_on(sql) %}
    {% do return(modules.re.sub('-- depends_on:.*', '', sql)) %}
{% endmacro %}


{#- Adds a node to `inputs`, and all that is behind it if it is a view of ours. Returns their names. -#}
{% macro collect_inputs(node, inputs) %}
    {% set names = [trialhouse.name_of_node(node)] %}
    {% set how = node.config.materialized %}
    {% if node.resource_type == 'source' %}
        {% set kind = 'landed' if trialhouse.is_landed(node) else 'log' if node.schema == trialhouse.schemas().landing else 'silent' %}
    {% elif how == 'snapshot' %}
        {% set kind = 'tables' if node.package_name == 'trialhouse' else 'silent' %}
    {% else %}
        {% set kind = {'maintained': 'tables', 'seed': 'seeds', 'lasting_view': 'views'}.get(how, 'silent') %}
    {% endif %}
    {% if kind == 'views' %}
        {% for id in node.depends_on.nodes | unique if not trialhouse.is_input(id) %}
            {% do names.extend(trialhouse.collect_inputs(graph.nodes.get(id) or graph.sources[id], inputs)) %}
        {% endfor %}
    {% endif %}
    {% do inputs[kind].append(names[0]) %}
    {#- Logs and decisions land in a feed's table also where dbt has no source for it. #}
    {% if node.unique_id.startswith('model.trialhouse.stg_feed__') and not trialhouse.uses('feed') %}
        {% do names.append(trialhouse.schemas().landing ~ '.feed_' ~ node.name.removeprefix('stg_feed__')) %}
        {% do inputs.landed.append(names[-1]) %}
    {% endif %}
    {#- The ledger files a delivery of DM under DM's own table, though it has rows among the whole datasets too. #}
    {% for source in trialhouse.modelled_datasets() if kind == 'landed' and node.source_name == 'dataset' %}
        {% do inputs.landed.extend([trialhouse.name_of_node(source), node.schema ~ '.dataset_block']) %}
    {% endfor %}
    {#- A note comes and goes with its delivery, also with one of a whole dataset. #}
    {% if kind == 'log' and node.name == 'note' %}{% do inputs.landed.append(node.schema ~ '.dataset_block') %}{% endif %}
    {% do return(names) %}
{% endmacro %}


{% macro name_of_node(node) %}
    {% do return(node.schema ~ '.' ~ (node.identifier if node.resource_type == 'source' else node.alias)) %}
{% endmacro %}


{#-
    How each input keeps the table right. It is watched key by key, or the model has declared it constant
    or in its work tables, or else any change to it recomputes the whole table.

        watched          what the model is to be told of: `schema.table.column`, or `schema.table.*`
        on_delivery      'part' or 'whole': what a new or withdrawn delivery calls for, if anything
        on_any_delivery  whether that holds also for a delivery to a landing table that it does not read
        always           the same as `on_delivery`, for each run
-#}
{% macro plan_upkeep(plan, inputs) %}
    {% set of_part = plan.notes if 'work_stale' in plan.steps else {} %}
    {% set handled, query = of_part.get('handled', []), trialhouse.without_depends_on(plan.query) %}

    {% set upkeep = {'watched': [], 'on_delivery': none, 'always': none} %}
    {% for read, input in inputs.direct.items() if input.text in query or read not in plan.notes.get('constant', []) %}
        {% for name in input.behind %}
            {% if name in inputs.tables + inputs.views %}
                {% set columns = [] %}
                {% for watched in of_part.get('watched', []) if watched.startswith(name ~ '.') %}{% do columns.append(watched) %}{% endfor %}
                {#- Where the query also reads all of it, any of its rows may bear on any of ours. #}
                {% do upkeep.watched.extend(columns if name == read and columns and (input.text not in query or read in handled) else [name ~ '.*']) %}
            {% elif name in inputs.silent and upkeep.always != 'whole' %}
                {% do upkeep.update(always='part' if read in handled else 'whole') %}
            {% elif name in inputs.landed + inputs.log and upkeep.on_delivery != 'whole' %}
                {% do upkeep.update(on_delivery='part' if of_part.get('follows_deliveries') or read in handled else 'whole') %}
            {% endif %}
        {% endfor %}
    {% endfor %}
    {% do return(dict(
        upkeep,
        watched=upkeep.watched | unique | list,
        on_any_delivery=not inputs.landed or upkeep.on_delivery == 'whole' and inputs.log != [],
        inputs=inputs.tables + inputs.views,
        seeds=inputs.seeds,
        before=plan.notes.get('before', []),
        after=plan.notes.get('after', []),
    )) %}
{% endmacro %}

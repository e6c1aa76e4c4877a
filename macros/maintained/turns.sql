{#-
    Where each of our models has its place in a refresh, by its table's name:

        turn        greater than that of all that it reads. None if it reads what only dbt can build, such as a host's view
        is_public   whether it is a table that users read, or comes after one
-#}
{% macro places() %}
    {% set known = {} %}
    {% for node in trialhouse.own_nodes('model') %}
        {% do trialhouse.place_of(node, known) %}
    {% endfor %}
    {% do return(known) %}
{% endmacro %}


{% macro place_of(node, known) %}
    {% set name = node.schema ~ '.' ~ node.alias %}
    {% if name not in known %}
        {% set is_ours = node.resource_type == 'seed' or node.package_name == 'trialhouse' and (node.resource_type != 'model' or trialhouse.is_ours_to_build(node)) %}
        {% set place = {'turn': 0 if is_ours else none, 'is_public': node.schema in trialhouse.schemas().public} %}
        {% for id in node.depends_on.get('nodes', []) | unique if id in graph.nodes and node.resource_type == 'model' and not trialhouse.is_input(id) %}
            {% set parent = graph.nodes[id] %}
            {% set earlier = known.get(parent.schema ~ '.' ~ parent.alias) or trialhouse.place_of(parent, known) %}
            {% do place.update(
                turn=none if none in [place.turn, earlier.turn] else [place.turn, earlier.turn + 1] | max,
                is_public=place.is_public or earlier.is_public,
            ) %}
        {% endfor %}
        {% do known.update({name: place}) %}
    {% endif %}
    {% do return(known[name]) %}
{% endmacro %}


{#-
    SQL that stores the turns. A model that has left the project, as with its source, loses its definition: it is refreshed
    no more, no keys queue for it, and it is compared whole if it comes back. Its row stays, so that grants still reach it.
-#}
{% macro store_turns(places) %}
    {% set turns = {} %}
    {% for name, place in places.items() %}{% do turns.update({name: place.turn}) %}{% endfor %}
    do $$
    declare
        name text;
    begin
        for name in
            update {{ trialhouse.schemas().staging }}.model_state
            set definition_hash = '', column_nms = '[]', landing_table_nms = '[]', watched_nms = '[]', turn_num = null
            where turn_num is not null and relation_nm <> all('{ {{- turns | join(",") -}} }')
            returning relation_nm
        loop
            delete from {{ trialhouse.schemas().staging }}.changed_key where reader_nm = name;
        end loop;
    end $$;

    with turns as (
        select relation_nm, cast(cast('{{ tojson(turns) }}' as jsonb) ->> relation_nm as integer) as turn_num
        from {{ trialhouse.schemas().staging }}.model_state where jsonb_array_length(column_nms) > 0
    ),

    moved as (
        update {{ trialhouse.schemas().staging }}.model_state as held set turn_num = turns.turn_num
        from turns where held.relation_nm = turns.relation_nm and held.turn_num is distinct from turns.turn_num
        returning 1
    )

    update {{ trialhouse.schemas().ledger }}.run set project_hash = null where exists (select from moved) and project_hash is not null;
{% endmacro %}

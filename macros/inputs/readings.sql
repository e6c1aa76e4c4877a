{#-
    A *reading* is an input or a live table as it is now: its entry, and

        relation   where it is
        columns    each with its quoted name and its type, by its name in small letters. None if the relation is missing
        lacking    the columns without which it is not read
-#}
{% macro readings(entities) %}
    {% set names, found = trialhouse.schemas(), [] %}
    {% for name in entities %}
        {% set live = names.live ~ '.' ~ name %}
        {% if trialhouse.uses('live') and not names.aside %}
            {% do found.append({'model': live, 'relation': live, 'entity': name, 'kind': 'current', 'sender': none, 'tenant': 'default', 'cursor': none}) %}
        {% endif %}
        {% for input in trialhouse.inputs(name) %}
            {% do found.append(dict(input, relation=trialhouse.relation_of_input(input))) %}
        {% endfor %}
    {% endfor %}
    {% set query %}
        select coalesce(json_agg((
            select json_object_agg(lower(attname collate "C"), json_build_object('name', quote_ident(attname), 'type', format_type(atttypid, null)))
            from pg_attribute where attrelid = to_regclass(name) and attnum > 0 and not attisdropped
        ) order by place), '[]')::text
        from unnest({{ trialhouse.text_array(found | map(attribute='relation')) }}) with ordinality as listed (name, place)
    {% endset %}
    {% for reading, columns in zip(found, trialhouse.fetch_json(query)) %}
        {% do reading.update(columns=columns, lacking=trialhouse.required_columns(reading) | reject('in', columns or []) | list) %}
    {% endfor %}
    {% do return(found) %}
{% endmacro %}


{% macro node_of_input(input) %}
    {% for id in graph.nodes['model.trialhouse.declared_input'].depends_on.nodes if graph.nodes[id].name == input.model %}
        {% if graph.nodes[id].config.materialized == 'ephemeral' %}
            {% do exceptions.raise_compiler_error('The input ' ~ input.model ~ ' is ephemeral, so nothing can read it. Make it a view.') %}
        {% endif %}
        {% do return(graph.nodes[id]) %}
    {% endfor %}
{% endmacro %}


{#- Only a sandbox may defer to another target's. -#}
{% macro relation_of_input(input) %}
    {% set node = trialhouse.node_of_input(input) %}
    {% do return(trialhouse.without_database(ref(project_name, input.model) | string if trialhouse.schemas().aside else node.relation_name)) %}
{% endmacro %}


{% macro required_columns(reading) %}
    {% set e = trialhouse.entity(reading.entity) %}
    {% do return(
        e.key | reject('in', e.blank + e.default | list) | list
        + {'current': [], 'changes': ['changed_at'], 'versions': ['valid_from_ts', 'valid_to_ts']}[reading.kind]
        + ([reading.cursor | lower] if reading.cursor else [])
    ) %}
{% endmacro %}


{#- Each column that is read, by the name that it has in `sent_rows`. -#}
{% macro read_columns(reading) %}
    {% set e, controls = trialhouse.entity(reading.entity), {
        'current': {'changed_at': 'changed_at', 'deleted': 'deleted'} if reading.sender else {'changed_at': 'changed_at'},
        'changes': {'changed_at': 'changed_at', 'deleted': 'deleted', 'change_seq': 'change_seq'},
        'versions': {'changed_at': 'valid_from_ts', 'ended_at': 'valid_to_ts', 'deleted': 'deleted'},
    }[reading.kind] %}
    {% set own = ['tenant'] + e.key + e.kinds | list %}
    {% do return(dict(dict(zip(own, own)), **controls)) %}
{% endmacro %}


{#- The senders all of whose inputs of this kind can be read, so that a key which none of them has is gone. '' is the live table. -#}
{% macro whole_senders(readings, kind) %}
    {% set senders = [] %}
    {% for reading in readings | selectattr('kind', 'eq', kind) %}
        {% if not readings | selectattr('kind', 'eq', kind) | selectattr('sender', 'eq', reading.sender) | selectattr('lacking') | list %}
            {% do senders.append(reading.sender or '') %}
        {% endif %}
    {% endfor %}
    {% do return(senders | unique | list) %}
{% endmacro %}


{#-
    The rows of an entity's readings, in one shape. A value of any type gets the spelling that a file would give it.
    A time that is one already also comes as `changed_ts` or `ended_ts`, which spares parsing it.
-#}
{% macro sent_rows(e, readings) -%}
    {%- set staging = trialhouse.schemas().staging %}
    {%- set texts = ['tenant'] + e.key + e.kinds | list + ['changed_at', 'ended_at', 'deleted', 'change_seq'] %}
    select
        {% for column in ['input_nm', 'input_kind_cd', 'sender_nm', 'cursor_txt'] + texts %}cast(null as text) as {{ column }}, {% endfor %}
        cast(null as timestamp) as changed_ts, cast(null as timestamp) as ended_ts
    where false
    {%- for reading in readings if not reading.lacking %}
    {%- set read, cursor = trialhouse.read_columns(reading), reading.cursor and reading.columns[reading.cursor | lower].name %}
    union all
    select
        {{ trialhouse.quoted(reading.model) }}, '{{ reading.kind }}', {{ trialhouse.quoted(reading.sender) if reading.sender else 'null' }},
        cast({{ cursor or 'null' }} as text),
        {%- for column in texts %}
        {%- set sent = reading.columns.get(read.get(column)) %}
        {% if sent -%} {{ staging }}.to_text(to_jsonb({{ sent.name }}{{ " - '0/0'" if sent.type == 'pg_lsn' }}))
        {%- else -%} {{ trialhouse.quoted(reading.tenant) if column == 'tenant' else 'null' }}
        {%- endif %},
        {%- endfor %}
        {%- for column in ['changed_at', 'ended_at'] %}
        {%- set sent = reading.columns.get(read.get(column)) %}
        cast({{ sent.name if sent and sent.type.startswith(('timestamp', 'date')) and 'range' not in sent.type else 'null' }} as timestamp){{ ',' if loop.first }}
        {%- endfor %}
    from {{ reading.relation }}
    {%- if reading.since %} where {{ cursor }} >= {{ trialhouse.quoted(reading.since) }} or {{ cursor }} is null{% endif %}
    {%- endfor %}
{%- endmacro %}

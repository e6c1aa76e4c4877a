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

    Most rows of a table are just as the snapshot has them. With `settling`, such a row `is_settled`, and has only its `sent_hash`.
-#}
{% macro sent_rows(e, readings, settling=false) -%}
    {%- set names = trialhouse.schemas() %}
    {%- set texts = ['tenant'] + e.key + e.kinds | list + ['changed_at', 'ended_at', 'deleted', 'change_seq'] %}
    select
        {% for column in ['input_nm', 'input_kind_cd', 'sender_nm', 'cursor_txt'] + texts %}cast(null as text) as {{ column }}, {% endfor %}
        cast(null as timestamp) as changed_ts, cast(null as timestamp) as ended_ts, cast(null as bigint) as sent_hash, false as is_settled
    where false
    {%- for reading in readings if not reading.lacking %}
    {%- set sent, cursor = {}, reading.cursor and reading.columns[reading.cursor | lower].name %}
    {%- for column, name in trialhouse.read_columns(reading).items() if name in reading.columns %}{% do sent.update({column: reading.columns[name]}) %}{% endfor %}
    {%- set settles = settling and reading.kind == 'current' %}
    {%- set values = [trialhouse.quoted(reading.model), trialhouse.quoted(reading.kind), trialhouse.quoted(reading.sender) if reading.sender else 'null', 'cursor_txt'] %}
    {%- for column in texts %}
        {%- do values.append(trialhouse.as_text(column, sent[column].type) if column in sent else trialhouse.quoted(reading.tenant) if column == 'tenant' else 'null') %}
    {%- endfor %}
    {%- for column in ['changed_at', 'ended_at'] %}
        {%- do values.append('cast(' ~ (column if column in sent and modules.re.match('timestamp|date$', sent[column].type) else 'null') ~ ' as timestamp)') %}
    {%- endfor %}
    union all
    select
        {%- for value in values %}
        {{ 'case when settled_hash is null then ' ~ value ~ ' end' if settles and value != 'null' else value }},
        {%- endfor %}
        sent_hash, {{ 'settled_hash is not null' if settles else 'false' }}
    from (
        select
            {% for column, held in sent.items() %}{{ held.name }} as {{ column }}, {% endfor %}cast({{ cursor or 'null' }} as text) as cursor_txt,
            {% if settles -%}
            {#- Whatever else bears on how a row is read goes into its hash. -#}
            {%- set rules = [reading.model, reading.sender, reading.tenant, sent, e.kinds, trialhouse.has_log(reading)] -%}
            hashtextextended(cast(row({{ sent.values() | map(attribute='name') | join(', ') }}) as text), {{ local_md5(rules | string)[:15] | int(base=16) }})
            {%- else -%} cast(null as bigint) {%- endif %} as sent_hash
        from {{ reading.relation }}
        {%- if reading.since %} where {{ cursor }} >= {{ trialhouse.quoted(reading.since) }} or {{ cursor }} is null{% endif %}
        offset 0
    ) as sent_row
    {%- if settles %}
    left join (
        select sent_hash as settled_hash from {{ trialhouse.input_table(names.snapshots, e.name ~ '_snapshot') }} as snapshot_rows
        where dbt_valid_to is null and sent_hash is not null
    ) as settled on sent_hash = settled_hash
    {%- endif %}
    {%- endfor %}
{%- endmacro %}


{% macro as_text(column, type) -%}
    {%- set staging = trialhouse.schemas().staging -%}
    {%- if type in ['text', 'character varying'] -%} {{ staging }}.trimmed({{ column }} collate "default")
    {%- else -%} {{ staging }}.to_text(to_jsonb({{ column }}{{ " - '0/0'" if type == 'pg_lsn' }}))
    {%- endif -%}
{%- endmacro %}


{#- Whether its sender also tells of the entity's past. -#}
{% macro has_log(reading) %}
    {% do return(reading.sender in trialhouse.inputs(reading.entity, ['changes', 'versions']) | map(attribute='sender')) %}
{% endmacro %}

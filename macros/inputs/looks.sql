{#- When each live table was last looked at, and what it held then. `trialhouse status` reads this. -#}
{% macro live_looks_ddl() %}
{%- set ledger = trialhouse.schemas().ledger %}
create table if not exists {{ ledger }}.live_look (
    entity_nm text primary key,
    looked_ts timestamp not null,
    digest_txt text not null
);

-- Each input, and each view or table of someone else's that stands in for a live table.
create table if not exists {{ ledger }}.input_look (
    input_nm text not null,
    entity_nm text not null,
    kind_cd text not null,
    sender_nm text,
    relation_nm text not null,
    -- The columns that have been read from it, and that it must therefore keep.
    column_nms text[] not null,
    -- How far a log has been read, which holds for as long as its SQL and columns have this hash.
    cursor_txt text,
    definition_hash text not null,
    primary key (input_nm, entity_nm)
);
{% endmacro %}


{#-
    Records that the readings are about to be read, so that a change made meanwhile counts as not yet seen. Tells each
    whether it `is_own` and what it is `lacking`, and a log `since` when it is to be read. Returns a warning for each sender whose table has been dropped from the list.
-#}
{% macro record_looks(readings) %}
    {% set ledger, listed = trialhouse.schemas().ledger, [] %}
    {% set had = trialhouse.fetch_value("(select json_object_agg(entity_nm || ' ' || input_nm, column_nms) from " ~ ledger ~ '.input_look)') or {} %}
    {% for reading in readings %}
        {% set read = trialhouse.read_columns(reading).values() | list %}
        {% set kept = [] if trialhouse.allows_shrink() else had.get(reading.entity ~ ' ' ~ reading.model, []) | select('in', read) | list %}
        {% set lost = kept | reject('in', reading.columns or []) | list %}
        {% do reading.update(lacking=lost, has_lost_columns=true) if lost and not reading.lacking %}
        {% do listed.append({
            'input_nm': reading.model, 'entity_nm': reading.entity, 'kind_cd': reading.kind, 'sender_nm': reading.sender, 'relation_nm': reading.relation,
            'column_nms': (kept + read | select('in', reading.columns or []) | list) | unique | list,
            'definition_hash': trialhouse.definition_of(reading) if reading.cursor else '',
        }) %}
    {% endfor %}
    {% set query %}
        create temporary table listed on commit drop as
        select
            listed.*, sender_nm is null and (
                cast(to_regclass(relation_nm) as oid) in (select object_id from {{ ledger }}.own_object where schema_nm = '{{ trialhouse.schemas().live }}')
            ) is true as is_own
        from jsonb_populate_recordset(cast(null as {{ ledger }}.input_look), {{ trialhouse.quoted(tojson(listed)) }}) as listed;

        insert into {{ ledger }}.live_look
        select entity_nm, clock_timestamp() at time zone 'UTC', {{ trialhouse.schemas().staging }}.digest_of(to_regclass(relation_nm)) from pg_temp.listed
        where sender_nm is null and to_regclass(relation_nm) is not null
        on conflict (entity_nm) do update set looked_ts = excluded.looked_ts, digest_txt = excluded.digest_txt;

        create temporary table earlier on commit drop as select * from {{ ledger }}.input_look;
        delete from {{ ledger }}.input_look;
        insert into {{ ledger }}.input_look
        select input_nm, entity_nm, listed.kind_cd, listed.sender_nm, listed.relation_nm, listed.column_nms, earlier.cursor_txt, definition_hash
        from pg_temp.listed left join pg_temp.earlier using (input_nm, entity_nm, definition_hash)
        where not is_own;

        select json_build_object(
            'cursors', (select json_object_agg(entity_nm || ' ' || input_nm, cursor_txt) from {{ ledger }}.input_look),
            'dropped', array(
                select json_build_array(input_nm, sender_nm) from pg_temp.earlier
                where kind_cd = 'current' and sender_nm is not null and (entity_nm, sender_nm, kind_cd) not in (select entity_nm, coalesce(sender_nm, ''), kind_cd from pg_temp.listed)
            )
        )::text
    {% endset %}
    {% set known, warnings = trialhouse.fetch_json(query), [] %}
    {% for reading in readings %}
        {% set name, cursors = reading.entity ~ ' ' ~ reading.model, known.cursors or {} %}
        {% do reading.update(is_own=name not in cursors) %}
        {#- A log with nothing at or after its cursor has been emptied or numbered anew. #}
        {% if cursors.get(name) and not reading.lacking and not flags.FULL_REFRESH and not trialhouse.retaken() and trialhouse.fetch_value(
            'exists (select 1 from ' ~ reading.relation ~ ' where ' ~ reading.columns[reading.cursor | lower].name ~ ' >= ' ~ trialhouse.quoted(cursors[name]) ~ ' limit 1)'
        ) %}
            {% do reading.update(since=cursors[name]) %}
        {% endif %}
    {% endfor %}
    {% for name, sender in known.dropped %}
        {% do warnings.append(name ~ ' is no longer the table of the sender ' ~ sender ~ '. The keys that it held stay open under that sender.') %}
    {% endfor %}
    {% do return(warnings) %}
{% endmacro %}


{#- Changes with a log's entry, its columns, and the SQL of its model and of all that it reads. -#}
{% macro definition_of(reading) %}
    {% set nodes = [trialhouse.node_of_input(reading).unique_id] %}
    {% for id in nodes %}
        {% do nodes.extend(graph.nodes[id].depends_on.get('nodes', []) | select('in', graph.nodes) | reject('in', nodes) | list) %}
    {% endfor %}
    {% set parts = [reading.sender, reading.tenant, reading.cursor, reading.columns, trialhouse.entity(reading.entity).kinds] %}
    {% for id in nodes | sort %}{% do parts.append(graph.nodes[id].checksum.checksum) %}{% endfor %}
    {% do return(local_md5(parts | string)) %}
{% endmacro %}


{#- A cursor stops at the first row that has a problem, so that it is reported until it is mended. -#}
{% macro move_cursor(reading) %}
    {%- set rows = 'select cursor_txt from pg_temp.statements where cursor_txt is not null and input_nm = ' ~ trialhouse.quoted(reading.model) %}
    {%- set type = reading.columns[reading.cursor | lower].type %}
    {%- set in_order = 'order by cast(cursor_txt as ' ~ ('text' if type == 'character' else type) ~ ')' %}
    update {{ trialhouse.schemas().ledger }}.input_look
    set cursor_txt = coalesce(({{ rows }} and row_problem is not null {{ in_order }} limit 1), ({{ rows }} {{ in_order }} desc limit 1), cursor_txt)
    where input_nm = {{ trialhouse.quoted(reading.model) }} and entity_nm = '{{ reading.entity }}'
{% endmacro %}


{#- An empty table in the place of someone's view would hide that nothing arrives any more. Allowing a loss makes one. -#}
{% macro vanished_live_views() %}
    {% set table = trialhouse.schemas().ledger ~ '.input_look' %}
    {% if trialhouse.schemas().aside or trialhouse.allows_shrink() or not trialhouse.has_columns(table, ['sender_nm', 'relation_nm']) %}
        {% do return([]) %}
    {% endif %}
    {% do return(trialhouse.fetch_value('array(select relation_nm from ' ~ table ~ ' where sender_nm is null and to_regclass(relation_nm) is null)')) %}
{% endmacro %}

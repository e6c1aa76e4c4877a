{#-
    Refuses a project whose `trialhouse_sources` leaves out a source that holds data, since its rows would leave history.
    A withdrawn delivery counts too: a replay reads it, and an erasure must find it.
-#}
{% macro refuse_unread_data() %}
    {% set names, held = trialhouse.schemas(), [] %}
    {% if trialhouse.host_setting('trialhouse_sources') is not none %}
        {% for source, table in trialhouse.fetch_json(
            "select coalesce(json_agg(array[source_cd, landing_table_nm] order by source_cd, landing_table_nm), '[]')::text"
            ~ ' from (select distinct source_cd, landing_table_nm from ' ~ names.landing ~ '.delivery) as landed'
        ) %}
            {% if source in trialhouse.built_in_sources() and not trialhouse.uses(source) %}
                {% do held.append(source ~ ': it has deliveries') if source ~ ': it has deliveries' not in held %}
            {% elif source == 'input' and table[5:] in trialhouse.setting('entities') and not trialhouse.has_feed(table[5:]) %}
                {% do held.append('feed: a former input of ' ~ table[5:] ~ ' has deliveries') %}
            {% endif %}
        {% endfor %}
    {% endif %}
    {% if not trialhouse.uses('live') %}
        {% set with_rows %}
            array_remove(array[
                {% for name in trialhouse.setting('entities') %}
                {% set live, snapshot = names.live ~ '.' ~ name, trialhouse.snapshot_table(name) %}
                (select 'live: {{ live }} has rows' from to_regclass('{{ live }}') as live where case when live is not null then {{ names.ledger }}.has_rows(live) end),
                (select 'live: {{ snapshot }} has rows' from {{ snapshot }} {{ 'where sender_nm is null' if trialhouse.has_snapshot(name) }} limit 1){{ ',' if not loop.last }}
                {% endfor %}
            ], null)
        {% endset %}
        {% do held.extend(trialhouse.fetch_value(with_rows)) %}
    {% endif %}
    {% if held %}
        {% do exceptions.raise_compiler_error(
            'trialhouse_sources leaves out what holds data, whose history would be lost. Nothing was changed.' ~ trialhouse.some_lines(held, 10)
            ~ 'Add ' ~ modules.re.findall('(?m)^\\w+', held | join('\n')) | unique | join(' and ') ~ ' to trialhouse_sources.'
        ) %}
    {% endif %}
{% endmacro %}

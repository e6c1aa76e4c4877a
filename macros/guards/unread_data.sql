{#-
    Refuses a project whose `trialhouse_sources` leaves out a source that holds data, since its rows would leave history.
    A withdrawn delivery counts too: a replay reads it, and an erasure must find it.
-#}
{% macro refuse_unread_data() %}
    {% set names, checks = trialhouse.schemas(), [] %}
    {% set deliveries = 'select 1 from ' ~ names.landing ~ '.delivery where ' %}
    {% for source in trialhouse.built_in_sources() if source != 'live' and not trialhouse.uses(source) %}
        {% do checks.append((source, 'it has deliveries', deliveries ~ "source_cd = '" ~ source ~ "'")) %}
    {% endfor %}
    {% for name in trialhouse.setting('entities') if not trialhouse.has_feed(name) %}
        {% do checks.append(('feed', 'a former input of ' ~ name ~ ' has deliveries', deliveries ~ "landing_table_nm = 'feed_" ~ name ~ "' and source_cd <> 'feed'")) %}
    {% endfor %}
    {% for name in trialhouse.setting('entities') if not trialhouse.uses('live') %}
        {% set live, snapshot = names.live ~ '.' ~ name, trialhouse.snapshot_table(name) %}
        {% set not_of_inputs = ' where sender_nm is null' if trialhouse.has_snapshot(name) %}
        {% do checks.append(('live', live ~ ' has rows', "select from to_regclass('" ~ live ~ "') as live where case when live is not null then " ~ names.ledger ~ '.has_rows(live) end')) %}
        {% do checks.append(('live', snapshot ~ ' has rows', 'select from ' ~ snapshot ~ not_of_inputs)) %}
    {% endfor %}

    {% set found %}
        array_remove(array[
            {% for source, reason, query in checks %}
            case when exists ({{ query }}) then '{{ source }}: {{ reason }}' end{{ ',' if not loop.last }}
            {% endfor %}
        ], null)
    {% endset %}
    {% set held = trialhouse.fetch_value(found) if checks %}
    {% if held %}
        {% do exceptions.raise_compiler_error(
            'trialhouse_sources leaves out what holds data, whose history would be lost. Nothing was changed.' ~ trialhouse.some_lines(held, 10)
            ~ 'Add ' ~ modules.re.findall('(?m)^\\w+', held | join('\n')) | unique | join(' and ') ~ ' to trialhouse_sources.'
        ) %}
    {% endif %}
{% endmacro %}

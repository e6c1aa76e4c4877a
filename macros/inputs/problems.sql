{#- What is wrong in the inputs and live tables. `check_live_table` turns it into findings. -#}

{% macro problem_columns() %}
    {% do return(['entity_nm', 'tenant_sk', 'kind_cd', 'study_id', 'key_txt', 'column_nm', 'value_txt']) %}
{% endmacro %}


{#-
    SQL that notes each row's problem, and each input that has shrunk. A row of a table may also have `problems` with its values.
    A row with no usable tenant has no known owner, so its finding shows nothing of it.
-#}
{% macro note_row_problems(e, rows, problems="cast('{}' as jsonb[])") %}
insert into pg_temp.problem
select distinct
    '{{ e.name }}', tenant_sk, problem ->> 0,
    case when has_owner then left({{ 'study_id' if 'study_id' in e.key else 'null' }}, 250) end,
    case when has_owner then left(concat_ws(' / ', {{ trialhouse.listed(e.key) }}), 1000) end,
    problem ->> 1, problem ->> 2
from {{ rows }}
cross join lateral unnest(case when row_problem is not null then array[to_jsonb(row_problem)] else {{ problems }} end) as problem
where row_problem is not null or {{ problems }} <> '{}'
union
select '{{ e.name }}', tenant_sk, 'LIVE_SHRINK', null, input_nm, null, shrink_txt from {{ rows }} where shrink_txt <> '';
{% endmacro %}


{% macro note_unreadable(readings) %}
    {% for reading in readings if reading.lacking %}
    insert into pg_temp.problem values (
        '{{ reading.entity }}', {{ trialhouse.schemas().staging }}.tenant_key('default'), 'UNREADABLE_INPUT', null, {{ trialhouse.quoted(reading.model) }}, null,
        {{ trialhouse.quoted('it lacks ' ~ reading.lacking | join(', ') ~ (', which it had' if reading.has_lost_columns else '') if reading.columns else 'it is missing') }}
    );
    {% endfor %}
{% endmacro %}


{% macro store_problems() %}
    {%- set names, columns = trialhouse.schemas(), trialhouse.problem_columns() %}
    {%- set is_same = 'cast(row(' ~ trialhouse.listed(columns, 'held') ~ ') as text) = cast(row(' ~ trialhouse.listed(columns, 'found') ~ ') as text)' %}
    delete from {{ names.ledger }}.live_problem as held where not exists (select from pg_temp.problem as found where {{ is_same }});
    insert into {{ names.ledger }}.live_problem ({{ trialhouse.listed(columns) }})
    select distinct * from pg_temp.problem as found where not exists (select from {{ names.ledger }}.live_problem as held where {{ is_same }});

    -- The tenant of the findings that have no owner.
    insert into {{ names.ledger }}.tenant
    select distinct tenant_sk, 'default' from pg_temp.problem where tenant_sk = {{ names.staging }}.tenant_key('default')
    on conflict do nothing;
{% endmacro %}


{#- The warnings of a look. They quote no row, since a run's log may be mailed. -#}
{% macro input_warnings(readings) %}
    {% set warnings = [] %}
    {% for entity, kind, name, text in trialhouse.fetch_json(
        "select coalesce(json_agg(json_build_array(entity_nm, kind_cd, key_txt, value_txt) order by entity_nm, key_txt, value_txt), '[]')::text"
        ~ " from pg_temp.problem where kind_cd in ('UNREADABLE_INPUT', 'LIVE_SHRINK')"
    ) %}
        {% do warnings.append(
            name ~ ' cannot be read: ' ~ text ~ '. Nothing was taken from it, and no key has ended.'
            ~ (" If a column has gone for good, run once with --vars '{allow_live_shrink: true}'." if 'which it had' in text else '') if kind == 'UNREADABLE_INPUT' else
            (name or trialhouse.schemas().live ~ '.' ~ entity) ~ ' has shrunk: ' ~ text ~ '. Its changes are held back, and no key has ended. '
            ~ "If they are really gone, run once with --vars '{allow_live_shrink: true}'."
        ) %}
    {% endfor %}
    {% for reading in readings if reading.columns and not reading.is_own %}
        {% set e = trialhouse.entity(reading.entity) %}
        {% set known = trialhouse.read_columns(reading).values() | list + trialhouse.required_columns(reading) %}
        {% set unknown = reading.columns | reject('in', known + ['dbt_scd_id', 'dbt_updated_at']) | list %}
        {% if unknown %}
            {% do warnings.append(
                reading.model ~ ' has columns that are not read: ' ~ unknown | join(', ') ~ '. As `' ~ reading.kind ~ '` rows of ' ~ e.name ~ ', it may have '
                ~ known | unique | join(', ') ~ '. The var trialhouse_columns adds more.'
            ) %}
        {% endif %}
        {% set others = [] %}
        {% for other in readings if other.columns and (other.entity, other.sender) == (reading.entity, reading.sender) %}
            {% do others.extend(e.kinds | select('in', other.columns) | reject('in', reading.columns)) %}
        {% endfor %}
        {% if others %}
            {% do warnings.append(
                reading.model ~ ' lacks ' ~ others | unique | join(', ') ~ ', which another input of the sender ' ~ reading.sender
                ~ ' has. Wherever its rows hold, those columns are blank.'
            ) %}
        {% endif %}
    {% endfor %}
    {% do return(warnings) %}
{% endmacro %}

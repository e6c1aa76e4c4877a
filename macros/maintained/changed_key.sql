{#- What waits for a model: 'nothing', a 'part' of its table, or the 'whole'. -#}
{% macro waiting_work(state, upkeep) %}
    {% if state.redefined or upkeep.always == 'whole' or state.stored.watched_nms != upkeep.watched %}
        {% do return('whole') %}
    {% endif %}
    {% set names = trialhouse.schemas() %}
    {% set deliveries = trialhouse.new_deliveries(names.landing ~ '.delivery', any_table=not state.landing_tables or upkeep.on_delivery == 'whole' and state.inputs.log) %}
    {% set query %}
        select json_build_object(
            'all_keys', (select bool_or(key_txt is null) from {{ names.staging }}.changed_key where reader_nm = '{{ state.name }}' and watched_nm <> 'amended'),
            'amended', array(select key_txt from {{ trialhouse.queued_keys(state.name, 'amended') }}),
            'deliveries', {{ 'exists (' ~ deliveries ~ ')' if upkeep.on_delivery else 'false' }}
        )::text
    {% endset %}
    {% set found = trialhouse.fetch_json(trialhouse.fill_in(query, state)) %}
    {% do state.update(amended=trialhouse.bigint_array(found.amended)) %}
    {% set calls = [
        upkeep.always, {true: 'whole', false: 'part'}.get(found.all_keys),
        found.deliveries and upkeep.on_delivery, found.amended and (upkeep.on_delivery or 'whole'),
    ] %}
    {% do return('whole' if 'whole' in calls else 'part' if 'part' in calls else 'nothing') %}
{% endmacro %}


{#-
    Tells the readers of table `name` which keys changed. `rows` is SQL for the rows that were written
    or deleted, or none to say that all keys may have changed.
-#}
{% macro tell_readers(name, rows, by_tenant=true, has_versions=false) %}
    {%- set staging = trialhouse.schemas().staging %}
    {% set query %}
        select coalesce(json_agg(json_build_array(relation_nm, watched_nm)), '[]')::text
        from {{ staging }}.model_state, jsonb_array_elements_text(watched_nms) as watched_nm
        where starts_with(watched_nm, '{{ name }}.') and to_regclass(relation_nm) is not null
    {% endset %}
    {% set readers = {} %}
    {% for reader, watched in trialhouse.fetch_json(query) %}
        {% do readers.setdefault(watched, []).append(reader) %}
    {% endfor %}
    {% for watched, names in readers.items() %}
        {% set column, as_they_are = watched.split('.')[2], watched.endswith('.as_they_are') %}
        insert into {{ staging }}.changed_key (reader_nm, watched_nm, tenant_sk, key_txt, since_ts, key_txts)
        {% if rows is none or column == '*' or not (by_tenant or as_they_are) %}
        values {% for reader in names %}('{{ reader }}', '{{ watched }}', 0, null, '-infinity', null){{ ',' if not loop.last }}{% endfor %};
        {% else %}
        select unnest(array['{{ names | join("', '") }}']), '{{ watched }}', tenant_sk, key_txts[1], since_ts, key_txts
        from (
            select tenant_sk, since_ts, array_agg(key_txt) as key_txts
            from (
                select
                    {{ '0 as ' if not by_tenant }}tenant_sk,
                    cast({{ column }} as text) as key_txt,
                    {{ 'min(valid_from_ts)' if has_versions else "timestamp '-infinity'" }} as since_ts
                from ({{ rows }}) as changed
                {{ 'where ' ~ column ~ ' is not null' if as_they_are }}
                group by {{ 'tenant_sk, ' if by_tenant }}{{ column }}
            ) as changed_keys
            -- The hash keeps the arrays short, and gives a NULL a row to itself.
            group by tenant_sk, since_ts, hashtext(key_txt) & 63
        ) as batches;
        {% endif %}
    {% endfor %}
{% endmacro %}


{#-
    For a FROM clause: the keys that wait for `reader`, one by one. The columns are in the order of a scope's,
    since Citus keeps a UNION on the workers only if `tenant_sk` has one place in its innermost queries.
-#}
{% macro queued_keys(reader, watched) -%}
    (
        select unnest(coalesce(key_txts, array[key_txt])) as key_txt, tenant_sk, since_ts
        from {{ trialhouse.schemas().staging }}.changed_key
        where reader_nm = '{{ reader }}' and watched_nm = '{{ watched }}'
    ) as queued
{%- endmacro %}

{#- What waits for a model: 'nothing', a 'part' of its table, or the 'whole'. -#}
{% macro waiting_work(state, upkeep) %}
    {% if state.redefined or upkeep.always == 'whole' or state.stored.watched_nms != upkeep.watched %}
        {% do return('whole') %}
    {% endif %}
    {% set names = trialhouse.schemas() %}
    {% set deliveries = trialhouse.new_deliveries(names.landing ~ '.delivery', any_table=not state.landing_tables or upkeep.on_delivery == 'whole' and state.inputs.log) %}
    {% set query %}
        select json_build_object(
            'all_keys', (select bool_or(key_txt is null) from {{ names.staging }}.changed_key where reader_nm = '{{ state.name }}'),
            'deliveries', {{ 'exists (' ~ deliveries ~ ')' if upkeep.on_delivery else 'false' }}
        )::text
    {% endset %}
    {% set found = trialhouse.fetch_json(trialhouse.fill_in(query, state)) %}
    {% set calls = [upkeep.always, {true: 'whole', false: 'part'}.get(found.all_keys), found.deliveries and upkeep.on_delivery] %}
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
    {% for reader, watched in trialhouse.fetch_json(query) %}
        {% set column, as_they_are = watched.split('.')[2], watched.endswith('.as_they_are') %}
        insert into {{ staging }}.changed_key (reader_nm, watched_nm, tenant_sk, key_txt, since_ts)
        {% if rows is none or column == '*' or not (by_tenant or as_they_are) %}
        values ('{{ reader }}', '{{ watched }}', 0, null, '-infinity');
        {% else %}
        select '{{ reader }}', '{{ watched }}', tenant_sk, cast({{ column }} as text), since_ts
        from (
            select
                {{ '0 as ' if not by_tenant }}tenant_sk,
                {{ column }},
                {{ 'min(valid_from_ts)' if has_versions else "timestamp '-infinity'" }} as since_ts
            from ({{ rows }}) as changed
            {{ 'where ' ~ column ~ ' is not null' if as_they_are }}
            group by {{ 'tenant_sk, ' if by_tenant }}{{ column }}
        ) as changed_keys;
        {% endif %}
    {% endfor %}
{% endmacro %}

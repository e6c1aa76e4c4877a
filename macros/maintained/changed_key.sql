{#- What waits for a model: 'nothing', a 'part' of its table, or the 'whole'. -#}
{% macro waiting_work(state, can_do_part) %}
    {% if state.redefined %}
        {% do return('whole') %}
    {% endif %}
    {% set query %}
        select json_build_object(
            'all_keys', (select bool_or(key_txt is null) from {{ trialhouse.schemas().staging }}.changed_key where reader_nm = '{{ state.name }}'),
            'deliveries', {% if state.landing_tables %} exists ({{ trialhouse.new_deliveries(trialhouse.schemas().landing ~ '.delivery') }}) {% else %} false {% endif %}
        )::text
    {% endset %}
    {% set waiting = trialhouse.fetch_json(trialhouse.fill_in(query, state)) %}
    {% if waiting.all_keys is none and not waiting.deliveries and not state.inputs.ledger %}
        {% do return('nothing') %}
    {% endif %}
    {% do return('part' if can_do_part and not waiting.all_keys else 'whole') %}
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
        {% set column = watched.split('.') | last %}
        insert into {{ staging }}.changed_key (reader_nm, watched_nm, tenant_sk, key_txt, since_ts)
        {% if rows is none or column == '*' %}
        values ('{{ reader }}', '{{ watched }}', 0, null, '-infinity');
        {% else %}
        select '{{ reader }}', '{{ watched }}', tenant_sk, cast({{ column }} as text), since_ts
        from (
            select
                {{ '0 as ' if not by_tenant }}tenant_sk,
                {{ column }},
                {{ 'min(valid_from_ts)' if has_versions else "timestamp '-infinity'" }} as since_ts
            from ({{ rows }}) as changed
            where {{ column }} is not null
            group by {{ 'tenant_sk, ' if by_tenant }}{{ column }}
        ) as changed_keys;
        {% endif %}
    {% endfor %}
{% endmacro %}

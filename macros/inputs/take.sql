{#-
    The hook of each snapshot and `stg_live__` model. The first to come takes all inputs and live tables, as they are at one
    instant and in one transaction: logs and versions as deliveries, and the rest into the snapshots.
    All come after `declared_input`, and so after the host's models.
-#}
{% macro take_inputs() %}
    {% if execute and flags.WHICH in ['build', 'run', 'snapshot'] %}
        {% set run = trialhouse.enter_run() %}
        {% if trialhouse.schemas().aside %}
            {% do trialhouse.preview_inputs() %}
        {% elif 'snapshotted' not in run %}
            {% do run_query(
                'commit; begin isolation level read committed; set local statement_timeout = 0; select ' ~ trialhouse.schemas().staging ~ '.join_runs();'
                ~ 'select pg_advisory_xact_lock(' ~ trialhouse.lock_id('inputs') ~ ')'
            ) %}
            {% if run.taker and 'snapshotted' not in run %}
                {% do exceptions.raise_database_error('The inputs and live tables could not be read: see the error of ' ~ run.taker ~ '.') %}
            {% endif %}
            {% set warnings = [] if run.taker else trialhouse.take_all(run) %}
            {% do run_query('commit') %}
            {% for warning in warnings %}{% do exceptions.warn(warning) %}{% endfor %}
        {% endif %}
    {% endif %}
{% endmacro %}


{#- Notes in `run` how many rows each snapshot gained, and returns the warnings. -#}
{% macro take_all(run) %}
    {% do run.update(taker=model.name) %}
    {% set ledger, entities = trialhouse.schemas().ledger, [] %}
    {% for name in trialhouse.setting('entities') if trialhouse.has_snapshot(name) %}{% do entities.append(name) %}{% endfor %}
    {% set readings = trialhouse.readings(entities) %}
    {% set warnings = trialhouse.record_looks(readings) %}
    {% set in_use = trialhouse.entities_with_snapshot_rows(entities) %}
    {% set look = trialhouse.look_at(entities, readings) %}

    {#- Before any claim, in the order in which a load takes them. #}
    {% do run_query('select ' ~ ledger ~ '.lock()') if readings | rejectattr('kind', 'eq', 'current') | list %}
    {% if look.row_qtys.get('biologic_entity_study_subject', '0') != '0' %}
        {% do run_query(trialhouse.keep_out_sent_subjects()) %}
    {% endif %}
    {% set snapshotted = {} %}
    {% for name in entities if name in in_use or look.row_qtys[name] != '0' or trialhouse.inputs(name) %}
        {% do snapshotted.update({name: trialhouse.take_entity(trialhouse.entity(name), readings | selectattr('entity', 'eq', name) | list, look.time)}) %}
    {% endfor %}

    {% do run_query(trialhouse.store_problems() ~ 'update ' ~ ledger ~ '.run set looked_ts = ' ~ look.time ~ ' where load_info_sk = ' ~ run.run) %}
    {% set warnings = warnings + trialhouse.input_warnings(readings) %}
    {% do run.update(snapshotted=snapshotted) %}
    {% do return(warnings) %}
{% endmacro %}


{% macro entities_with_snapshot_rows(entities) %}
    {% set query %}
        select to_json(array_remove(cast(array[
            {% for name in entities %}(select '{{ name }}' from {{ trialhouse.snapshot_table(name) }} limit 1){{ ', ' if not loop.last }}{% endfor %}
        ] as text[]), null))::text
    {% endset %}
    {% do return(trialhouse.fetch_json(query)) %}
{% endmacro %}


{#- Returns how many rows its snapshot gained. -#}
{% macro take_entity(e, readings, now) %}
    {% do run_query(trialhouse.claim_sent_keys(e)) %}
    {% do trialhouse.compare_logs(e, readings, now) %}
    {% set row_qty = trialhouse.fetch_value('(select count(*) from pg_temp.untaken)') %}
    {% do run_query(trialhouse.land_statements(e, 'pg_temp.untaken', readings)) if row_qty %}
    {% do run_query('analyze ' ~ trialhouse.schemas().landing ~ '.feed_' ~ e.name) if row_qty > 1000 %}
    {% for reading in readings if reading.cursor and not reading.lacking %}
        {% do run_query(trialhouse.move_cursor(reading)) %}
    {% endfor %}
    {% do trialhouse.compare_tables(e, readings, now) %}
    {% do run_query(trialhouse.settle(e, 'pg_temp.compared', readings)) %}
    {% do return(trialhouse.write_snapshot(e, trialhouse.current_changes(e, 'pg_temp.compared'), now)) %}
{% endmacro %}


{#- Tenants and codes have short keys. Each that is new takes its key, unless another has it. -#}
{% macro claim_sent_keys(e) %}
    {%- set ledger, staging = trialhouse.schemas().ledger, trialhouse.schemas().staging %}
    analyze pg_temp.sent_{{ e.name }};
    insert into {{ ledger }}.tenant
    select distinct on (1) {{ staging }}.tenant_key(tenant), tenant
    from (select distinct coalesce(tenant, 'default') as tenant from pg_temp.sent_{{ e.name }} where not is_settled) as named
    order by 1, tenant collate "C"
    on conflict do nothing;
    {% if e.codes %}
    {% set codes %}
        {% for column, domain in e.codes.items() %}
        {{ 'union all' if not loop.first }} select '{{ domain }}' as domain_cd, {{ column }} as cd from pg_temp.sent_{{ e.name }}
        {% endfor %}
    {% endset %}
    {{ trialhouse.claim_codes(codes) }};
    {% endif %}
{% endmacro %}


{% macro keep_out_sent_subjects() %}
    {%- set staging = trialhouse.schemas().staging %}
    select {{ trialhouse.schemas().ledger }}.keep_out_subjects($$
        select
            {{ staging }}.tenant_key(coalesce(tenant, 'default')) as tenant_sk, {{ trialhouse.listed(trialhouse.entity('biologic_entity_study_subject').key) }},
            {{ staging }}.to_indicator(deleted) is distinct from 1 and ended_at is null as is_current
        from pg_temp.sent_biologic_entity_study_subject where not is_settled
    $$)
{% endmacro %}

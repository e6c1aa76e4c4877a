{#- The last lines of a run. They count, and quote no input, since a run's log may be mailed. -#}

{% macro state_before_run() %}
    {% do return({'watermark': trialhouse.fetch_value(trialhouse.schemas().staging ~ '.watermark()'), 'findings': trialhouse.findings_by_kind()}) %}
{% endmacro %}


{% macro findings_by_kind() %}
    {% set table = trialhouse.schemas().audit ~ '.finding' %}
    {% do return(trialhouse.has_columns(table, ['finding_sk', 'kind_cd']) and trialhouse.fetch_json(
        "select coalesce(json_object_agg(kind_cd, qty), '{}')::text from (select kind_cd, count(*) as qty from " ~ table ~ ' group by kind_cd) as kinds'
    ) or {}) %}
{% endmacro %}


{% macro sum_up(run) %}
    {% set names = trialhouse.schemas() %}
    {% set absorbed = 'between ' ~ run.before.watermark ~ ' and ' ~ trialhouse.fetch_value(names.staging ~ '.watermark()') %}
    {% set query %}
        select json_build_array(
            count(*) filter (where load_info_sk {{ absorbed }}), coalesce(sum(row_qty) filter (where load_info_sk {{ absorbed }}), 0),
            count(*) filter (where withdrawn_num {{ absorbed }})
        )::text
        from {{ names.landing }}.delivery where load_info_sk {{ absorbed }} or withdrawn_num {{ absorbed }}
    {% endset %}
    {% set delivery_qty, row_qty, withdrawn_qty = trialhouse.fetch_json(query) %}
    {% set change_qty = trialhouse.fetch_value(
        '(select sum(inserted_qty) from ' ~ names.staging ~ ".model_state where starts_with(model_nm, 'stg_live__') and written_run_sk = " ~ run.run ~ ')'
    ) %}
    {% set taken = [
        delivery_qty and trialhouse.counted(delivery_qty, 'delivery', 'deliveries') ~ ' with ' ~ trialhouse.counted(row_qty, 'row', 'rows'),
        withdrawn_qty and trialhouse.counted(withdrawn_qty, 'withdrawal', 'withdrawals'),
        change_qty and trialhouse.counted(change_qty, 'change', 'changes') ~ ' through snapshots',
    ] %}

    {% set query %}
        select coalesce(json_object_agg(relation_nm, inserted_qty + updated_qty + deleted_qty order by relation_nm), '{}')::text
        from {{ names.staging }}.model_state
        where written_run_sk = {{ run.run }} and schema_nm in ('{{ names.atomic }}', '{{ names.dimensional }}') and model_nm <> 'load_info'
    {% endset %}
    {% set changed = [] %}
    {% for name, qty in trialhouse.fetch_json(query).items() %}{% do changed.append(name ~ ' (' ~ '{:,}'.format(qty) ~ ')') %}{% endfor %}

    {% set kinds = [] %}
    {% for kind, qty in trialhouse.findings_by_kind() | dictsort if qty > run.before.findings.get(kind, 0) %}{% do kinds.append(kind) %}{% endfor %}
    {% set finding_qty = (trialhouse.fetch_value(trialhouse.written_by(run, names.audit ~ '.finding')) or [0])[0] %}

    {% do log('Took in: ' ~ (taken | select | join(', ') or 'nothing') ~ '.', info=true) %}
    {% do log('Rows changed: ' ~ (changed | join(', ') or 'none') ~ '.', info=true) %}
    {% do log(
        'New findings: ' ~ '{:,}'.format(finding_qty) ~ (' (' ~ kinds | join(', ') ~ ')' if kinds else '') ~ '. See ' ~ names.reporting ~ '.finding.'
        if finding_qty else 'New findings: none.', info=true,
    ) %}
{% endmacro %}


{% macro counted(qty, one, many) -%} {{ '{:,}'.format(qty) }} {{ one if qty == 1 else many }} {%- endmacro %}

{#-
    A build aside makes the seeds, the functions and the models a second time, in schemas of its own,
    from the warehouse's landing tables and snapshots. A development sandbox is one, and so are
    `trialhouse replay` and `verify`.

    It writes nothing of the warehouse's, so it is no run in the ledger and takes no snapshot. Nothing
    tells it what changed, so it keeps no state, and compares each table whole.
-#}

{#- What the names of the derived schemas start with, or '' for the warehouse itself. -#}
{% macro aside_prefix(prefix) %}
    {% set side = env_var('TRIALHOUSE_SIDE_PREFIX', '') %}
    {% if side %}
        {% do return(prefix ~ side) %}
    {% elif not trialhouse.production_target() or trialhouse.is_production() %}
        {% do return('') %}
    {% endif %}
    {% set sandbox = modules.re.sub('[^a-z0-9_]|^(?=[0-9])', '_', target.schema | lower) ~ '_' ~ prefix %}
    {% if (sandbox ~ 'dimensional') | length > 63 %}
        {% do exceptions.raise_compiler_error(
            'The schema of target ' ~ target.name ~ ' is too long: ' ~ sandbox ~ 'dimensional would not fit in 63 characters.'
        ) %}
    {% endif %}
    {% do return(sandbox) %}
{% endmacro %}


{#- Refuses a sandbox that has no production to read, or one that another release wrote. -#}
{% macro require_production() %}
    {% set ledger = trialhouse.schemas().ledger %}
    {% if trialhouse.stored_format() != trialhouse.setting('storage_format')
        or not trialhouse.fetch_value('exists (select 1 from ' ~ ledger ~ '.run)') %}
        {% do exceptions.raise_compiler_error(
            'Target ' ~ target.name ~ ' is a sandbox, and reads the input of a warehouse that this release has not built yet. '
            ~ 'Run `dbt build --target ' ~ trialhouse.production_target() ~ '` first. If this target has a database of its own, '
            ~ "add --vars '{trialhouse_production_target: " ~ target.name ~ "}'."
        ) %}
    {% endif %}
    {% do trialhouse.refuse_other_project() if project_name == 'trialhouse' %}
{% endmacro %}


{#- `dbt run` needs the codes, so a seed that is still empty starts as the warehouse's. -#}
{% macro copy_seeds() %}
    {% for seed in trialhouse.own_nodes('seed') %}
    {% set own, original = seed.schema ~ '.' ~ seed.alias, trialhouse.schemas().prefix ~ 'staging.' ~ seed.alias %}
    {% set columns = trialhouse.listed(seed.config.column_types) %}
    do $$ begin
        if not exists (select 1 from {{ own }}) then
            insert into {{ own }} ({{ columns }}) select {{ columns }} from {{ original }};
        end if;
    exception when undefined_table or undefined_column or insufficient_privilege then null;
    end $$;
    {% endfor %}
{% endmacro %}


{#-
    How much of the input counts: all that is there when the build begins, unless the command says.
    The horizon lies halfway to the next number, so that it includes the last one whatever its kind.
-#}
{% macro aside_limits() %}
    {% set names = trialhouse.schemas() %}
    {% set now %}
        json_build_object(
            'number', greatest(runs.latest, (select max(greatest(load_info_sk, withdrawn_num)) from {{ names.landing }}.delivery)),
            'run', runs.latest,
            'known_at', statement_timestamp() at time zone 'UTC'
        )
    {% endset %}
    {% set limits = fromjson(env_var('TRIALHOUSE_SIDE_LIMITS', 'null')) or trialhouse.fetch_json(
        'select ' ~ now ~ '::text from (select max(load_info_sk) as latest from ' ~ names.ledger ~ '.run) as runs'
    ) %}
    {% do return({'horizon': limits.number ~ '.5', 'run': limits.run, 'known_at': limits.known_at}) %}
{% endmacro %}


{#-
    `replay` and `verify` drop their schemas afterwards, but never with an object that is not on record as
    theirs. So that takes the ordinary dbt views and tables which they built there.
-#}
{% macro register_ordinary_models(results) %}
    {% set built = [] %}
    {% for result in results if env_var('TRIALHOUSE_SIDE_PREFIX', '') and result.status == 'success' and result.node.resource_type == 'model' %}
        {% if result.node.schema in trialhouse.schemas().derived and not trialhouse.is_ours_to_build(result.node) %}
            {% do built.append(result.node.schema ~ '.' ~ result.node.alias) %}
        {% endif %}
    {% endfor %}
    {% if built %}
        {% call statement('register', auto_begin=false) %} begin; {{ trialhouse.register_objects(built) }} commit; {% endcall %}
    {% endif %}
{% endmacro %}

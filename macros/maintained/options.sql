{#- What a model can change with no row recomputed. Each project keeps its own grants, so the command never revokes a host's. -#}
{% macro model_options(stored) %}
    {% do return({
        'descriptions': local_md5(model.description ~ model.columns.values() | map(attribute='description') | join('\n')),
        'grants': dict(stored.get('grants', {}), **{project_name: config.get('grants') or {}}),
        'work_mem': var('work_mem', '64MB') | string,
        'maintenance_work_mem': var('maintenance_work_mem', '256MB') | string,
    }) %}
{% endmacro %}


{#- `kind` is 'table' or 'view'. Only a grant that the model itself once made is revoked. -#}
{% macro apply_options(kind, state) %}
    {% if state.redefined or state.has_new_options %}
        {% call statement('options') %}
            {% for privilege, roles in state.stored_options.get('grants', {}).get(project_name, {}).items() %}
            {% for role in roles if role not in state.options.grants[project_name].get(privilege, []) %}
            do $$ begin revoke {{ privilege }} on {{ this }} from {{ role }}; exception when undefined_object then null; end $$;
            {% endfor %}
            {% endfor %}
            update {{ trialhouse.schemas().staging }}.model_state set option_json = {{ trialhouse.quoted(tojson(state.options)) }}
            where relation_nm = '{{ state.name }}';
            {{ trialhouse.comment_on(kind) }}
        {% endcall %}
        {% do trialhouse.apply_access() %}
    {% endif %}
    {% do apply_grants(this.incorporate(type=kind), config.get('grants'), should_revoke=false) %}
{% endmacro %}


{#- SQL that puts the descriptions where psql and BI tools show them. A view's function has the view's. -#}
{% macro comment_on(kind) %}
    {% if model.description %}
    {#- A public table's description goes on to list its keys. #}
    comment on {{ kind }} {{ this }} is {{ trialhouse.quoted(model.description.partition('**Primary key:**')[0] | trim) }};
    {% for column in model.columns.values() if column.description %}
    comment on column {{ this }}.{{ column.name }} is {{ trialhouse.quoted(column.description) }};
    {% endfor %}
    {% for signature in trialhouse.answer_functions() if kind == 'view' %}
    comment on function {{ signature }} is {{ trialhouse.quoted(model.description) }};
    {% endfor %}
    {% endif %}
{% endmacro %}

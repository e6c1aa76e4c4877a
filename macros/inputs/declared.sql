{#- The host's models that `trialhouse_inputs` names, with what each entry leaves unsaid. docs/inputs.md has the fields. -#}
{% macro inputs(entity=none, kinds=['current', 'changes', 'versions']) %}
    {% set found = [] %}
    {% for entry in trialhouse.host_setting('trialhouse_inputs') or [] if entry is mapping and entity in [none, entry.get('entity')] and entry.get('kind') in kinds %}
        {% do found.append(dict({'sender': project_name, 'tenant': 'default', 'cursor': none}, **entry)) %}
    {% endfor %}
    {% do return(found) %}
{% endmacro %}

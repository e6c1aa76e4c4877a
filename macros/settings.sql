{#-
    `var` will not do. It hides a package's variables from the models of a host project, and lets a host's variable
    of the same name take the place of ours.
-#}
{% macro setting(name) %}
    {% set root = adapter.config %}
    {% for scope in [root.cli_vars, root.vars.to_dict().get('trialhouse') or {}] if name in scope %}
        {% do return(scope[name]) %}
    {% endfor %}
    {% do return(root.dependencies['trialhouse'].vars.to_dict()['trialhouse'].get(name)) %}
{% endmacro %}


{#- A variable named `trialhouse_...`, which a host may also set for its whole project. -#}
{% macro host_setting(name) %}
    {% set value = trialhouse.setting(name) %}
    {% do return(adapter.config.vars.to_dict().get(name) if value is none else value) %}
{% endmacro %}

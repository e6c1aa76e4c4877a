{#-
    Each value that names no row of its parent table, with the key of the row that holds it.
    `references` maps each foreign-key column to its parent. A NULL names nothing, and passes.
-#}
{% test foreign_keys(model, references) %}

{% for column, parent in references.items() %}
select
    '{{ column }}' as column_nm,
    child.{{ column }} as dangling_value,
    '{{ parent.identifier }}' as parent_nm,
    child.tenant_sk,
    child.{{ trialhouse.contracted_key(model) | join(', child.') }}
from {{ model }} as child
left join {{ parent }} as parent
    on
        parent.{{ trialhouse.contracted_key(parent) | first }} = child.{{ column }}
        {%- if parent.identifier == 'code' %}
        -- Tenants share the codes. The catalogue says which list its code must be in.
        and parent.domain_cd = '{{ trialhouse.code_list_of(model.identifier, column) }}'
        {%- elif column == 'dwm_load_info_sk' %}
        and parent.kind_cd = 'run'
        {%- elif parent.identifier == 'load_info' %}
        -- A delivery belongs to one tenant, a run to all.
        and (parent.tenant_sk = child.tenant_sk or parent.kind_cd = 'run')
        {%- elif parent.identifier not in ['tenant', 'calendar_dimension'] %}
        and parent.tenant_sk = child.tenant_sk
        {%- endif %}
where child.{{ column }} is not null and parent.{{ trialhouse.contracted_key(parent) | first }} is null
{{ 'union all' if not loop.last }}
{% endfor %}

{% endtest %}

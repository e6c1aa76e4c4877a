{#-
    Each bridge row that names a version of another thing than its Sk, or is valid at a time when
    that version is not. `dimensions` maps each Dk column to its dimension. A Dk that names no
    version at all is left to `foreign_keys`.
-#}
{% test within_dimensions(model, dimensions) %}

{% for dk, dimension in dimensions.items() %}
{%- set dimension_dk = trialhouse.contracted_key(dimension) | first %}
{%- set other_thing = 'bridge.%s_sk <> version.%s_sk' | format(dk[:-3], dimension_dk[:-3]) %}
select
    case
        when {{ other_thing }} then 'version of another thing'
        else 'outside the version'
    end as problem_txt,
    '{{ dk }}' as column_nm,
    bridge.tenant_sk,
    bridge.{{ trialhouse.contracted_key(model) | join(', bridge.') }},
    bridge.valid_to_ts,
    version.valid_from_ts as version_from_ts,
    version.valid_to_ts as version_to_ts
from {{ model }} as bridge
inner join {{ dimension }} as version
    on bridge.tenant_sk = version.tenant_sk and bridge.{{ dk }} = version.{{ dimension_dk }}
where
    {{ other_thing }}
    or bridge.valid_from_ts < version.valid_from_ts
    or coalesce(bridge.valid_to_ts, 'infinity') > version.valid_to_ts
{{ 'union all' if not loop.last }}
{% endfor %}

{% endtest %}

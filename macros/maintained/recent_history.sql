{#-
    How a history is recomputed at the cost of what changed, however long it is. Each changed key gets a
    cut: a time before which its rows stay as they are. The run reads the inputs' versions that last
    until the cut or longer, and replaces the model's rows from the cut on.

    This holds for a model whose rows at any instant follow from its inputs' rows at that instant.
-#}

{% macro end_of(alias=none) -%}
coalesce({{ alias ~ '.' if alias }}valid_to_ts, 'infinity')
{%- endmacro %}


{% macro index_on_versions(column) -%}
{{ trialhouse.index_on(column ~ ', ' ~ trialhouse.end_of()) }}
{%- endmacro %}


{#- A join condition: `alias` is a version of a key in `times`, and lasts until that key's time. -#}
{% macro lasts_until(times, alias, column) -%}
{{ alias }}.{{ column }} = {{ times }}.scope_key
and {{ alias }}.tenant_sk = {{ times }}.tenant_sk
and {{ trialhouse.end_of(alias) }} >= {{ times }}.since_ts
{%- endmacro %}


{#- `relation`'s versions that last until their key's time in the work table `times`. -#}
{% macro versions_since(times, relation, column) -%}
select versions.*, times.since_ts
from {{ trialhouse.work(times) }} as times
inner join {{ relation }} as versions on {{ trialhouse.lasts_until('times', 'versions', column) }}
{%- endmacro %}


{#- The work table `name`: each key of the query in the block, with its earliest time. -#}
{% macro earliest_times(name) -%}
{% set query = caller() -%}
{% call trialhouse.work_table(name) %}
    select scope_key, tenant_sk, min(since_ts) as since_ts from ({{ query }}) as times group by scope_key, tenant_sk
{% endcall %}
{%- endmacro %}


{#-
    The cut is the start of the model's last version before the change: that one may now end elsewhere,
    or become or cease to be the current one. If none `leads_up` to the change, all is recomputed.

    A link has several `timelines` for one value of `column`. One that only its `input` has at that
    time may be coming back after a gap, so it counts too.
-#}
{% macro recompute_since_cut(column, timelines=[], input=none, leads_up='true') -%}
{% call trialhouse.earliest_times('changes') %} select * from {{ trialhouse.work('scope') }} {% endcall %}

{% call trialhouse.earliest_times('cuts') %}
    select scope_key, tenant_sk, coalesce(min(start_ts), '-infinity') as since_ts
    from (
        select
            changes.scope_key, changes.tenant_sk, {% for name in timelines %}held.{{ name }}, {% endfor %}
            case when held.valid_from_ts < changes.since_ts and {{ leads_up }} then held.valid_from_ts end as start_ts
        from {{ trialhouse.work('changes') }} as changes
        left join {{ this }} as held on {{ trialhouse.lasts_until('changes', 'held', column) }}
        {% if timelines %}
        union all
        select changes.scope_key, changes.tenant_sk, {{ trialhouse.listed(timelines, 'stated') }}, cast(null as timestamp)
        from {{ trialhouse.work('changes') }} as changes
        inner join {{ input }} as stated on {{ trialhouse.lasts_until('changes', 'stated', column) }}
        {% endif %}
    ) as starts
    group by {{ trialhouse.listed(['scope_key', 'tenant_sk'] + timelines) }}
{% endcall %}

{% call trialhouse.work_table('stale') %}
    {{ trialhouse.versions_since('cuts', this, column) }} where versions.valid_from_ts >= times.since_ts
{% endcall %}
{%- endmacro %}


{#- `relation`'s versions from the cut on, with those that end there. Its own changes add to the keys. -#}
{% macro recent_part(relation, column) -%}
{{ trialhouse.work_or(trialhouse.part_name(relation, column), relation) }}
{% call trialhouse.work_table('scope') %} {{ trialhouse.changed_keys(relation, column) }} {% endcall %}
{% call trialhouse.work_table(trialhouse.part_name(relation, column)) %} {{ trialhouse.versions_since('cuts', relation, column) }} {% endcall %}
{%- endmacro %}


{#- A join that drops the rows which start before the cut, since they lack some of their input. -#}
{% macro only_from_cut(alias, column) -%}
{% call trialhouse.if_incremental() %}
inner join (select scope_key, tenant_sk as scope_tenant_sk, since_ts from {{ trialhouse.work('cuts') }}) as cuts
    on
        {{ alias }}.{{ column }} = cuts.scope_key
        and {{ alias }}.tenant_sk = cuts.scope_tenant_sk
        and {{ alias }}.valid_from_ts >= cuts.since_ts
{% endcall %}
{%- endmacro %}

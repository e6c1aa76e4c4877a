{#-
    A query of each id that a SAME_AS statement names, with the first id of its group in byte order.
    `statements` is a query for `tenant`, `id` and `related_id`.

    A tenant's statements go to one call of `graph_parts`, whose work grows with their number. A reader's
    filter on the tenant reaches them. The result is sorted, so that a nested loop does not compute it anew.
-#}
{% macro groups_of(statements, tenant, graph_parts) -%}
    select distinct on ({{ tenant }}, id) {{ tenant }}, id, main_id
    from (
        select
            graphs.{{ tenant }},
            edges.parent as id,
            min(edges.parent collate "C") over (partition by graphs.{{ tenant }}, edges.parent_part) collate "default" as main_id
        from (
            select {{ tenant }}, array_agg(id) as ids, array_agg(related_id) as related_ids
            from ({{ statements }}) as statements
            group by {{ tenant }}
        ) as graphs
        cross join lateral {{ graph_parts }}(graphs.ids || graphs.related_ids, graphs.related_ids || graphs.ids) as edges
    ) as grouped
    order by {{ tenant }}, id
{%- endmacro %}


{% macro same_ids(thing) -%}
    {%- set home = this if model.name == 'study_identity' else ref('study_identity') %}
    {%- set statements %}
        select tenants.tenant_cd, own.{{ thing }}_id as id, related.{{ thing }}_id as related_id
        from {{ ref(thing ~ '_' ~ thing) }} as links
        inner join {{ ref('tenant') }} as tenants on links.tenant_sk = tenants.tenant_sk
        inner join {{ ref(thing) }} as own on {{ trialhouse.same([thing ~ '_sk', 'tenant_sk'], 'links', 'own') }}
        inner join {{ ref(thing) }} as related on links.related_{{ thing }}_sk = related.{{ thing }}_sk and links.tenant_sk = related.tenant_sk
        where
            links.relationship_type_code_sk = (select code_sk from {{ ref('code') }} where domain_cd = 'relationship_type' and cd = 'SAME_AS')
            and {{ trialhouse.valid_as_of('links') }}
    {%- endset %}
    {{- trialhouse.groups_of(statements, 'tenant_cd', home.schema ~ '._graph_parts') }}
    {{ trialhouse.wait_for(home) if home != this }}
{% endmacro %}


{% macro is_study_known(studies) -%}
    {% if trialhouse.has_datasets() %}
        exists (
            select 1 from {{ ref('dataset_part') }} as parts
            where
                {{ trialhouse.same(['study_id', 'tenant_sk'], studies, 'parts') }}
                and parts.empty_ind = 0 and parts.as_of_ts <= {{ trialhouse.as_of() }}
        ) or
    {% endif %}
    {% for e in trialhouse.things() if 'study_id' in e.key %}
        {{ 'or' if not loop.first }} exists (
            {% if trialhouse.link_ends_at(e.thing) %}
                select 1 from {{ ref(e.name ~ '_dimension') }} as owned
                where
                    owned.valid_from_ts <= {{ trialhouse.as_of() }}
            {% else %}
                select 1 from {{ ref(e.thing) }} as owned
                inner join {{ ref(e.history) }} as versions
                    on {{ trialhouse.same([e.lead, 'tenant_sk'], 'owned', 'versions') }}
                where
                    versions.valid_from_ts <= {{ trialhouse.as_of() }}
            {% endif %}
                and {{ trialhouse.same(['study_id', 'tenant_sk'], studies, 'owned') }}
        )
    {% endfor %}
{%- endmacro %}

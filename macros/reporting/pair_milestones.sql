{#- A milestone's term, date and epoch are in its key, so a correction ends one key and starts another. -#}
{% macro pair_milestones(keys) -%}
{%- set steps = [
    ['term_cd', 'milestone_dtc'],
    ['category_cd', 'epoch_nm', 'term_cd'],
    ['category_cd', 'epoch_nm', 'milestone_dtc'],
    ['category_cd', 'milestone_dtc'],
    ['category_cd', 'term_cd'],
    ['category_cd'],
] -%}
paired_0 as (
    select *, cast(null as jsonb) as pair_json_0 from {{ keys }}
),
{% for columns in steps %}
{%- set earlier = 'pair_json_' ~ loop.index0 %}
{%- set alike %}jsonb_build_array({{ loop.index }}{% for name in ['subject_id'] + columns %}, key_json -> '{{ name }}'{% endfor %}){% endset %}
{{ 'paired' if loop.last else 'paired_' ~ loop.index }} as (
    select
        *,
        coalesce({{ earlier }}, case
            when
                entity_nm = 'study_subject_milestone'
                and (old_json is null or new_json is null)
                and count(*) filter (where new_json is null) over alike = 1
                and count(*) filter (where old_json is null) over alike = 1
                {#- Two dispositions tell of one thing, how the subject left. Other milestones need not. #}
                {% if loop.last %}and upper(coalesce(key_json ->> 'category_cd', 'DISPOSITION') collate "C") like 'DISPOSITION%'{% endif %}
                then {{ alike }}
        end) as {{ 'pair_json' if loop.last else 'pair_json_' ~ loop.index }}
    from paired_{{ loop.index0 }}
    window alike as (partition by tenant_sk, tenant_cd, study_id, entity_nm, {{ earlier }}, {{ alike }})
){{ ',' if not loop.last }}
{% endfor %}
{%- endmacro %}

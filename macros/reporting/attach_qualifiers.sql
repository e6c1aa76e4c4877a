{% macro qualifiers_by_record(tables) -%}
{%- set supplements = "any(array(select distinct dataset_nm from own_layouts where class_cd = 'QUALIFIERS'))" -%}
with {{ trialhouse.own_layouts(tables) }},

qualifiers as materialized (
    select
        {{ trialhouse.owner_of_record() }} as owner_id,
        {{ trialhouse.pointed_variable() }} as variable_nm,
        {{ trialhouse.readable_cell('IDVARVAL') }} as value_txt,
        {{ trialhouse.readable_cell('QNAM') }} as qualifier_nm,
        {{ trialhouse.readable_cell('QVAL') }} as qualifier_txt
    {{ trialhouse.versions_of(supplements, tables) }}
        and {{ trialhouse.valid_as_of('observations') }} and {{ trialhouse.parent_dataset() }} = datasets.dataset_nm
),

-- Each record, once for each variable by which some qualifier points. A blank one means all of the subject's.
targets as (
    select
        subject_id, study_observation_sk, owner_id, variable_nm,
        split_part(cell_txt, separator_txt, array_position(variable_nms, variable_nm)) as value_txt,
        {{ trialhouse.only_once() }}
    from (
        select
            observations.subject_id, observations.study_observation_sk, layouts.separator_txt, layouts.variable_nms,
            {{ trialhouse.owner_of_record() }} as owner_id,
            {{ trialhouse.readable_cells() }} as cell_txt,
            unnest(array(select distinct variable_nm from qualifiers)) as variable_nm
        {{ trialhouse.versions_of('datasets.dataset_nm', tables) }}
            and {{ trialhouse.valid_as_of('observations') }} and exists (select 1 from qualifiers)
    ) as records
),

-- A full join never runs as a nested loop. Its rows with no match are dropped once it is done.
{%- set pointer = trialhouse.pointer_key("''", 'owner_id', 'variable_nm', 'value_txt') %}
matched as materialized (
    select targets.subject_id, targets.study_observation_sk, qualifiers.qualifier_nm, qualifiers.qualifier_txt
    from (select *, {{ pointer }} as pointer_sk from targets) as targets
    full join (select *, {{ pointer }} as pointer_sk from qualifiers) as qualifiers on targets.pointer_sk = qualifiers.pointer_sk
)

select subject_id, study_observation_sk, jsonb_object_agg(qualifier_nm, case when jsonb_array_length(texts) = 1 then texts -> 0 else texts end) as qualifier_json
from (
    select subject_id, study_observation_sk, qualifier_nm, jsonb_agg(distinct qualifier_txt collate "C" order by qualifier_txt collate "C") as texts
    from matched
    where study_observation_sk is not null and qualifier_nm is not null and qualifier_txt is not null
    group by subject_id, study_observation_sk, qualifier_nm
) as named
group by subject_id, study_observation_sk
{%- endmacro %}

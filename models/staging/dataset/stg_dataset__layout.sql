-- One row per layout, with its class, the places of its key, and what blinded roles may not read.
{% set staging = schemas().staging %}
-- The columns of a table with a declared key mean nothing to the models, whatever they are called.
with layouts as (
    select
        sent.*,
        declared.key_nms,
        declared.subject_column_nm,
        case
            when declared.key_nms is null
                then {{ staging }}.generic_names(sent.dataset_nm, sent.variable_nms)
            else array_fill(cast('' as text), array[coalesce(cardinality(sent.variable_nms), 0)])
        end as generic_nms
    from {{ source('dataset', 'layout') }} as sent
    left join {{ source('dataset', 'declaration') }} as declared
        on {{ same(['dataset_nm', 'tenant_sk'], 'sent', 'declared') }}
),

keys as (
    select
        jsonb_object_agg({{ in_capitals('applies_to_nm') }}, {{ in_capitals('variable_nms') }})
            as by_name
    from {{ seed('dataset_key') }}
    where applies_to_nm is not null
),

safe as (
    select
        array_agg(name_txt) filter (where kind_cd = 'DATASET') as dataset_nms,
        array_agg(name_txt) filter (where kind_cd = 'VARIABLE') as variable_nms
    from ({{ safe_names() }}) as listed
),

classified as (
    select
        layouts.*,
        layouts.key_nms is null
        and coalesce(layouts.dataset_nm = any(safe.dataset_nms), false) as is_safe,
        {{ staging }}.places_outside(
            layouts.variable_nms, layouts.generic_nms, safe.variable_nms
        ) as blinded_nums,
        case
            when '--TESTCD' = any(layouts.generic_nms) then 'FINDINGS'
            when '--TERM' = any(layouts.generic_nms) then 'EVENTS'
            when '--TRT' = any(layouts.generic_nms) then 'INTERVENTIONS'
            when layouts.generic_nms @> array['RDOMAIN', 'QNAM'] then 'QUALIFIERS'
            else 'OTHER'
        end as class_cd
    from layouts
    cross join safe
),

keyed as (
    select
        classified.*,
        case
            when classified.key_nms is not null
                then {{ staging }}.places_in(classified.variable_nms, classified.key_nms)
            else {{ staging }}.key_places(
                classified.variable_nms,
                classified.generic_nms,
                coalesce(
                    keys.by_name ->> classified.dataset_nm, keys.by_name ->> classified.class_cd
                )
            )
        end as key_nums
    from classified
    cross join keys
),

-- What a record is about, and when, is in columns of its own, and its Sk is a hash of its key. If
-- any of that is not safe, none is. A subcategory is just left out: in DS it often names the drug.
judged as (
    select
        *,
        not is_safe or blinded_nums && (key_nums || array[
            {{ places_of(outline_variables() | reject('eq', '--SCAT') | list) }}
        ]) as is_blinded
    from keyed
)

select
    layout_sk,
    tenant_sk,
    load_info_sk,
    dataset_nm,
    class_cd,
    separator_txt,
    variable_nms,
    generic_nms,
    key_nums,
    case when is_blinded then '{}' else blinded_nums end as blinded_nums,
    cast(is_blinded as integer) as blinded_ind,
    subject_column_nm
from judged

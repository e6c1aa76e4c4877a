-- One row per reference, with its wait and the whole text of its condition. `is_kept` is false for
-- one that points at nothing or at its own start, and for the repeats of a pair.
with links as (
    select
        *,
        row_number() over (
            partition by
                tenant_sk, load_info_sk, parent_activity_id, child_activity_id, relationship_type_cd
            order by seq
        ) as occurrence
    from {{ ref('stg_usdm__reference') }}
)

select
    links.tenant_sk,
    links.load_info_sk,
    links.row_num,
    links.study_id,
    links.parent_activity_id,
    links.child_activity_id,
    links.relationship_type_cd,
    links.attribute_nm,
    links.target_id,
    links.occurrence = 1 and (links.parent_activity_id <> links.child_activity_id) is true
        as is_kept,
    {{ json_text('links.timing', 'value') }} as duration_txt,
    case when links.timing is null then cast(links.seq as integer) end as priority_seq,
    {{ usdm_minutes(json_text('links.timing', 'value')) }} * case
        when timed.type_txt ~ 'C201357|before' then -1
        when timed.type_txt ~ 'C201356|after' then 1
    end as pause_qty,
    -- The first word of `End to Start` is about the awaited instance.
    case
        when timed.ends_txt ~ 'C20135[23]|end to' then 1
        when timed.ends_txt ~ 'C20135[45]|start to' then 0
    end as completion_required_ind,
    {{ fitted('combined.result_id') }} as result_id,
    combined.result_descr
from links
cross join
    lateral (  -- noqa: ST05
        select
            concat(
                {{ json_text('links.timing', 'type.code') }},
                {{ in_small_letters(json_text('links.timing', 'type.decode')) }}
            ) as type_txt,
            concat(
                {{ json_text('links.timing', 'relativeToFrom.code') }},
                {{ in_small_letters(json_text('links.timing', 'relativeToFrom.decode')) }}
            ) as ends_txt
    ) as timed
-- A link names one condition, so several that apply to it become one.
cross join lateral (
    select
        string_agg(part.key, ' + ' order by {{ bytewise('part.key') }}) as result_id,
        string_agg(part.value, ' | ' order by {{ bytewise('part.key') }}) as result_descr
    from jsonb_each_text(links.conditions) as part
) as combined

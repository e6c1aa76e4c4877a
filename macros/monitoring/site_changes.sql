{#-
    Only a dataset that was sent again can have lost a record or changed a cell, so no other is read, and only a
    variable that it had both times has a value to change.
-#}
{% macro site_changes(inputs) -%}
sent as (
    select
        dataset_nm, as_of_ts, variable_nms,
        max(as_of_ts) filter (where as_of_ts <= spans.start_ts) over dataset as old_ts,
        max(as_of_ts) over dataset as new_ts
    from {{ inputs.parts }} as parts
    where {{ trialhouse.of_this_study('parts') }} and parts.as_of_ts <= {{ trialhouse.as_of() }}
    window dataset as (partition by dataset_nm)
),

resent as materialized (
    select dataset_nm, array_agg(variable_nm) as variable_nms
    from (
        select dataset_nm, variable_nm
        from sent cross join unnest(variable_nms) as variable_nm
        where old_ts < new_ts and as_of_ts in (old_ts, new_ts)
        group by dataset_nm, variable_nm
        having count(distinct as_of_ts) = 2
    ) as kept
    group by dataset_nm
),

changed_subjects as (
    select counted.*
    from resent
    cross join lateral (
        select
            differences.subject_id,
            count(*) filter (where differences.column_nm = any(resent.variable_nms)) as changed_qty,
            count(*) filter (where differences.change_cd = 'REMOVED') as removed_qty
        from {{ inputs.changes }} as differences
        where
            {{ trialhouse.same(['tenant_cd', 'study_id'], 'differences', 'studies') }}
            and differences.dataset_nm = resent.dataset_nm
        group by differences.subject_id
    ) as counted
    where counted.subject_id is not null
),

-- A subject who has gone from DM counts at the last site that it had.
last_sites as (
    select distinct on (subject_id) subject_id, site_id
    from {{ inputs.subjects }} as versions
    where {{ trialhouse.of_this_study('versions') }} and versions.valid_from_ts <= {{ trialhouse.as_of() }} and inferred_ind = 0
    order by subject_id, valid_from_ts desc
),

changes as materialized (
    select jsonb_object_agg(site_id, changed_qty) as changed_json, jsonb_object_agg(site_id, removed_qty) as removed_json
    from (
        select coalesce(site_id, '') as site_id, sum(changed_qty) as changed_qty, sum(removed_qty) as removed_qty
        from changed_subjects
        full join last_sites using (subject_id)
        group by 1
    ) as of_site
)
{%- endmacro %}

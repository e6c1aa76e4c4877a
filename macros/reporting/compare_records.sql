{#-
    The steps of `dataset_change`, for one row of `datasets` and `spans`. PostgreSQL cannot tell how many
    records differ, so two large sets meet in a group, a window or a full join: none runs as a nested loop.
-#}

{% macro held_at(time) -%}
    (observations.valid_from_ts <= {{ time }} and (observations.valid_to_ts is null or observations.valid_to_ts > {{ time }}))
{%- endmacro %}


{#- Whether a version held at just one end of the span, in terms that an index can answer. -#}
{% macro came_or_went() -%}
    {%- set first = 'least(spans.start_ts, ' ~ trialhouse.span_end() ~ ')' -%}
    {%- set last = 'greatest(spans.start_ts, ' ~ trialhouse.span_end() ~ ')' -%}
    (
        observations.valid_from_ts <= {{ first }} and observations.valid_to_ts > {{ first }} and observations.valid_to_ts <= {{ last }}
        or observations.valid_from_ts > {{ first }} and {{ trialhouse.held_at(last) }}
    )
{%- endmacro %}


{% macro held_at_an_end() -%}
    ({{ trialhouse.held_at('spans.start_ts') }} or {{ trialhouse.held_at(trialhouse.span_end()) }})
{%- endmacro %}


{#- The columns with which a version enters a comparison. -#}
{% macro compared_columns() -%}
    observations.study_observation_sk, observations.dataset_nm, observations.subject_id, observations.layout_sk,
    layouts.separator_txt, layouts.key_nums, layouts.idvarval_num,
    {{ trialhouse.readable_cells() }} as cell_txt,
    {{ trialhouse.readable_cell('--SEQ') }} as seq_txt,
    array_remove(array[
        case when {{ trialhouse.held_at('spans.start_ts') }} then false end,
        case when {{ trialhouse.held_at(trialhouse.span_end()) }} then true end
    ], null) as sides
{%- endmacro %}


{#- The stored key will not do: it holds IDVARVAL where this has `parent_txt`, and cells that the reader may not see. -#}
{% macro with_keys(sides) -%}
    {%- set places = range(1, trialhouse.longest_key() + 1) -%}
    select
        study_observation_sk, subject_id, layout_sk, cell_txt, seq_txt, is_new, pointer_sk, parent_txt,
        hashtextextended(rtrim(array_to_string(array[
            dataset_nm
            {%- for num in places %},
            case when key_nums[{{ num }}] = idvarval_num then parent_txt else cells[key_nums[{{ num }}]] end
            {%- endfor %}
        ], chr(31), ''), chr(31)) collate "C", 0) as group_sk,
        left(concat_ws(' / '{% for num in places %}, btrim(cells[key_nums[{{ num }}]]){% endfor %}), 500)
        || coalesce(' (on ' || parent_key_txt || ')', '') as key_txt
    from (select *, string_to_array(cell_txt, separator_txt, '') as cells, {{ trialhouse.only_once() }} from {{ sides }}) as split
{%- endmacro %}


{% macro compared_json(cells, parent, layouts='layouts') -%}
    ({{ trialhouse.cells_as_json(cells, layouts) }} - coalesce({{ layouts }}.variable_nms[{{ layouts }}.own_seq_num], ''))
    || case when {{ parent }} is null then '{}' else jsonb_build_object('IDVARVAL', {{ parent }}) end
{%- endmacro %}


{#-
    For a dataset that points at others. A record of it may differ because its parent does, so this ends
    with the CTE `pointing`: all its records of each subject who has a difference in it or in a parent.
    For any other dataset nothing is read.
-#}
{% macro records_that_point(tables) -%}
parent_datasets as materialized (
    select distinct {{ trialhouse.parent_dataset() }} as dataset_nm
    {{ trialhouse.versions_of('datasets.dataset_nm', tables) }} and {{ trialhouse.held_at_an_end() }} and (select is_pointing from kind)
),

-- As the keys of an object, which are searched by halves. 0 stands for all records with no subject.
touched as materialized (
    select jsonb_object_agg(subject_sk, true) as subject_json
    from (
        select distinct coalesce(observations.study_subject_sk, 0) as subject_sk
        {{ trialhouse.versions_of('any(array(select dataset_nm from parent_datasets) || datasets.dataset_nm)', tables) }}
            and {{ trialhouse.came_or_went() }} and (select is_pointing from kind)
    ) as subjects
),

pointing as materialized (
    select
        *,
        {{ trialhouse.pointer_key('parent_nm', 'owner_id', 'variable_nm', 'value_txt') }} as pointer_sk
    from (
        select
            {{ trialhouse.compared_columns() }},
            {{ trialhouse.parent_dataset() }} as parent_nm,
            {{ trialhouse.owner_of_record() }} as owner_id,
            {{ trialhouse.pointed_variable() }} as variable_nm,
            {{ trialhouse.readable_cell('IDVARVAL') }} as value_txt,
            {{ trialhouse.only_once() }}
        {{ trialhouse.versions_of('datasets.dataset_nm', tables) }} and {{ trialhouse.of_touched_subjects() }}
    ) as versions
)
{%- endmacro %}


{% macro of_touched_subjects() -%}
    {{ trialhouse.held_at_an_end() }}
    and (select subject_json is not null from touched)
    and (select subject_json from touched) ? cast(coalesce(observations.study_subject_sk, 0) as text)
{%- endmacro %}


{#-
    Ends with the CTE `parents`: for each --SEQ of those subjects, which record it stood for at each end
    of the span. The two records of a pair get one name, and so do records that differ in --SEQ alone.
-#}
{% macro name_parents(tables) -%}
parent_sides as (
    select
        *,
        unnest(sides) as is_new,
        {{ trialhouse.pointer_key('dataset_nm', 'owner_id', 'variable_nm', 'seq_txt') }} as pointer_sk,
        cast(null as text) as parent_txt,
        cast(null as text) as parent_key_txt
    from (
        select
            {{ trialhouse.compared_columns() }},
            {{ trialhouse.owner_of_record() }} as owner_id,
            layouts.variable_nms[layouts.own_seq_num] as variable_nm,
            {{ trialhouse.only_once() }}
        {{ trialhouse.versions_of("any(array(select distinct parent_nm from pointing where variable_nm like '%SEQ'))", tables) }}
            and {{ trialhouse.of_touched_subjects() }}
    ) as versions
),

{{ trialhouse.pair_records('parent', trialhouse.with_keys('parent_sides')) }},

parent_names as (
    select *, min(twin_hash) over (partition by group_sk, pair_txt) as name_hash
    from (
        select *, min(old_hash) over (partition by group_sk, content_hash) as twin_hash
        from (
            select
                group_sk, pair_txt, content_hash, pointer_sk, is_new, subject_id, key_txt,
                first_value(content_hash) over (partition by group_sk, pair_txt order by is_new) as old_hash
            from parent_pairs where content_hash is not null
        ) as of_pair
    ) as of_twins
),

parents as (
    select
        pointer_sk,
        {%- for side, test in [('old', 'not is_new'), ('new', 'is_new')] %}
        chr(30) || sum(cast(name_hash as numeric) + group_sk) filter (where {{ test }}) as {{ side }}_txt,
        min(key_txt collate "C") filter (where {{ test }}) collate "default" as {{ side }}_key_txt{{ ',' if loop.first }}
        {%- endfor %}
    from (
        select pointer_sk, is_new, group_sk, name_hash, {{ trialhouse.key_less_subject() }} from parent_names
        union all
        select pointer_sk, is_new, group_sk, 0, {{ trialhouse.key_less_subject() }} from parent_pairs where content_hash is null
    ) as named
    where pointer_sk is not null
    group by pointer_sk
)
{%- endmacro %}


{% macro key_less_subject() -%}
    case when starts_with(key_txt, subject_id || ' / ') then substr(key_txt, length(subject_id) + 4) else key_txt end as key_txt
{%- endmacro %}


{% macro records_that_may_differ(tables) -%}
{%- set columns = ['study_observation_sk', 'dataset_nm', 'subject_id', 'layout_sk', 'separator_txt', 'key_nums', 'idvarval_num', 'cell_txt', 'seq_txt'] -%}
{{ trialhouse.own_layouts(tables) }},

kind as materialized (
    select coalesce(bool_or(rdomain_num is not null and idvarval_num is not null), false) as is_pointing
    from own_layouts where dataset_nm = datasets.dataset_nm
),

{{ trialhouse.records_that_point(tables) }},

{{ trialhouse.name_parents(tables) }},

own_sides as (
    select
        {{ trialhouse.listed(columns) }}, unnest(sides) as is_new,
        cast(null as bigint) as pointer_sk, cast(null as text) as parent_txt, cast(null as text) as parent_key_txt
    from (
        select {{ trialhouse.compared_columns() }}
        {{ trialhouse.versions_of('datasets.dataset_nm', tables) }} and {{ trialhouse.came_or_went() }} and not (select is_pointing from kind)
    ) as versions

    union all

    -- What points at no --SEQ is compared by what it says.
    select
        {{ trialhouse.listed(columns) }}, is_new, null,
        coalesce(
            case when is_new then new_txt else old_txt end,
            nullif({{ trialhouse.pointed_value('variable_nm', 'value_txt') }}, ''),
            value_txt
        ),
        case when is_new then new_key_txt else old_key_txt end
    from (
        select pointing.*, parents.old_txt, parents.new_txt, parents.old_key_txt, parents.new_key_txt, unnest(pointing.sides) as is_new
        from pointing
        full join parents on pointing.pointer_sk = parents.pointer_sk
        where cardinality(pointing.sides) = 1 or parents.old_txt is distinct from parents.new_txt
    ) as resolved
)
{%- endmacro %}

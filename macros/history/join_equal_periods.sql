{#-
    Rule 3: a version is a longest period with the same values.

    Two CTEs over `periods`, whose rows do not overlap within `key`. A run of touching periods with
    equal `compared` columns becomes its first row, with the end of its last: keep the rows of
    `joined` where not `continues`, and take `version_<column>` for each of `end_columns`.
-#}
{% macro join_equal_periods(periods, key, compared, end_columns=['valid_to_ts']) -%}
marked as (
    select
        *,
        -- As records, unlike as columns, two NULLs are equal.
        case
            when lag(valid_to_ts) over in_order = valid_from_ts
                then lag(row({{ trialhouse.listed(compared) }})) over in_order = row({{ trialhouse.listed(compared) }})
        end is true as continues,
        case
            when lead(valid_from_ts) over in_order = valid_to_ts
                then lead(row({{ trialhouse.listed(compared) }})) over in_order = row({{ trialhouse.listed(compared) }})
        end is true as is_continued
    from {{ periods }}
    window in_order as (partition by {{ trialhouse.listed(key) }} order by valid_from_ts)
),

-- With the middle of each run left out, the row after its first is its last.
joined as (
    select
        *
        {%- for column in end_columns %},
        case when is_continued then lead({{ column }}) over in_order else {{ column }} end as version_{{ column }}
        {%- endfor %}
    from marked
    where not (continues and is_continued)
    window in_order as (partition by {{ trialhouse.listed(key) }} order by valid_from_ts)
)
{%- endmacro %}

{#-
    Finds the periods that overlap another by binary search. A join on `a.start < b.end and b.start < a.end`
    would try every period of a key against every other, which is the square of a long history.
-#}

{#-
    A query: each `key`'s periods in `relation`, which do not overlap, as the arrays `from_tss` and `to_tss`.
    Most keys have only an open period, so that gets a row to itself and needs no sort.
-#}
{% macro timelines(relation, key) -%}
    select {{ trialhouse.listed(key) }}, array[valid_from_ts] as from_tss, array[timestamp 'infinity'] as to_tss
    from {{ relation }} as periods
    where valid_to_ts is null

    union all

    select {{ trialhouse.listed(key) }}, array_agg(valid_from_ts order by valid_from_ts), array_agg(valid_to_ts order by valid_from_ts)
    from {{ relation }} as periods
    where valid_to_ts is not null
    group by {{ trialhouse.listed(key) }}
{%- endmacro %}


{#- A column that makes a row for each element of `array`, of the row `timeline`, whose period overlaps that of the row `other`. -#}
{% macro overlapping(array, timeline, other) -%}
    unnest({{ timeline }}.{{ array }}[
        width_bucket({{ other }}.valid_from_ts, {{ timeline }}.to_tss) + 1
        :width_bucket({{ trialhouse.end_of(other) }} - interval '1 microsecond', {{ timeline }}.from_tss)
    ])
{%- endmacro %}

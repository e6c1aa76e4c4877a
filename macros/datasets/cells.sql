{#- How a record's cells are read. They are one text, and its layout says which variable stands where. -#}

{% macro longest_key() %}{% do return(16) %}{% endmacro %}


{% macro topic_variables() %}
    {% do return(['--CAT', '--SCAT', '--TESTCD', '--TEST', '--TERM', '--TRT', '--DECOD', '--BODSYS']) %}
{% endmacro %}


{% macro outline_variables() %}
    {% do return(trialhouse.topic_variables() + ['USUBJID', 'RSUBJID', 'POOLID', '--DTC', '--STDTC', '--ENDTC']) %}
{% endmacro %}


{% macro place_name(variable) -%} {{ variable | replace('--', 'own_') | lower }}_num {%- endmacro %}


{% macro places_of(variables, named=false) -%}
    {% for variable in variables -%}
    array_position(generic_nms, '{{ variable }}'){{ ' as ' ~ trialhouse.place_name(variable) if named }}{{ ',' if not loop.last }}
    {% endfor %}
{%- endmacro %}


{% macro cell(variable, text='cell_txt') -%}
    nullif(split_part({{ text }}, layouts.separator_txt, layouts.{{ trialhouse.place_name(variable) }}), '')
{%- endmacro %}


{% macro cells_as_json(text, layouts='layouts') -%}
    jsonb_strip_nulls(jsonb_object({{ layouts }}.variable_nms, string_to_array({{ text }}, {{ layouts }}.separator_txt, '')))
{%- endmacro %}


{#- `offset 0` would do the same, but Citus cannot push it down. -#}
{% macro only_once() -%} generate_series(1, 1) as once_num {%- endmacro %}


{% macro key_places() -%}
    {% for _ in range(trialhouse.longest_key()) %}key_nums[{{ loop.index }}] as key_{{ loop.index }}_num{{ ', ' if not loop.last }}{% endfor %}
{%- endmacro %}


{#-
    `seed` and the `values`, hashed. A NULL leaves it as it is, so a variable that a layout lacks counts as blank.
    This is PostgreSQL's hash for partitions, which never changes. SHA-256 would take three times as long.
-#}
{% macro hash_of_cells(seed, values) -%}
    {%- set hashes = [seed] %}
    {%- for value in values %}{% do hashes.append('coalesce(hashtextextended(' ~ value ~ ', ' ~ loop.index ~ '), 0)') %}{% endfor -%}
    {{ trialhouse.xor_of(hashes) }}
{%- endmacro %}


{#- By halves, since sqlfluff cannot parse sixteen calls within one another. -#}
{% macro xor_of(numbers) -%}
    {%- set half = numbers | length // 2 -%}
    {% if half -%}
    int8xor({{ trialhouse.xor_of(numbers[:half]) }},
    {{ trialhouse.xor_of(numbers[half:]) }})
    {%- else %}{{ numbers[0] }}{% endif %}
{%- endmacro %}


{% macro record_key() -%}
    {%- set values = [] %}
    {%- for num in range(trialhouse.longest_key()) %}{% do values.append(trialhouse.cell('key_' ~ loop.index)) %}{% endfor -%}
    {{ trialhouse.hash_of_cells('stream_sk', values) }}
{%- endmacro %}


{% macro observations_with_cells(observations, layouts, blinded) -%}
    {{ observations }} as observations
    inner join {{ layouts }} as layouts on {{ trialhouse.same(['layout_sk', 'tenant_sk'], 'observations', 'layouts') }}
    left join {{ blinded }} as blinded on {{ trialhouse.same(['study_observation_sk', 'valid_from_ts', 'tenant_sk'], 'observations', 'blinded') }}
{%- endmacro %}


{% macro readable_cells() -%} coalesce(blinded.cell_txt, observations.cell_txt) {%- endmacro %}


{#- Readers of the public views may not call the functions in `staging`. -#}
{% macro number_of(text) -%}
    case when {{ text }} ~ '^[+-]?([0-9]{1,30}([.][0-9]{0,30})?|[.][0-9]{1,30})([eE][+-]?[0-9]{1,2})?$' then trim_scale(cast({{ text }} as numeric)) end
{%- endmacro %}


{% macro rows_of_parts(parts, columns) -%}
    select {{ trialhouse.listed(columns) }}, first_id + step as row_id, first_num + step as row_num
    from (
        select *, generate_series(0, run_qty - 1) as step
        from (
            select {{ trialhouse.listed(columns) }}, unnest(run_row_ids) as first_id, unnest(run_row_nums) as first_num, unnest(run_row_qtys) as run_qty
            from {{ parts }}
        ) as runs
    ) as steps
{%- endmacro %}


{% macro topic_key() -%}
    {%- set values = [] %}
    {%- for variable in trialhouse.topic_variables() %}
        {%- set value = trialhouse.cell(variable) %}
        {%- do values.append('case when layouts.own_scat_num <> all(layouts.blinded_nums) then ' ~ value ~ ' end' if variable == '--SCAT' else value) %}
    {%- endfor -%}
    {{ trialhouse.hash_of_cells('layouts.topic_seed', values) }}
{%- endmacro %}


{% macro topic_seed() -%}
    case when class_cd in ('EVENTS', 'INTERVENTIONS', 'FINDINGS') and dataset_nm <> 'TI' then hashtextextended(dataset_nm || ' ' || class_cd, tenant_sk) end
{%- endmacro %}


{#- `dtc` must be a plain column, or PostgreSQL does not inline the functions, which are then twenty times as slow. -#}
{% macro day_of(function, dtc) -%}
    {%- set staging = trialhouse.schemas().staging -%}
    case when {{ staging }}.has_plain_time({{ dtc }}) then {{ staging }}.{{ function }}(left({{ dtc }}, 10)) else {{ staging }}.{{ function }}({{ dtc }}) end
{%- endmacro %}


{#- This is cheap to tell while the record is read anyway. -#}
{% macro has_odd_value() -%}
    is_checked and (
        strpos(cell_txt, chr(65533)) > 0
        or subject_id is null and needs_subject
        or start_dt is null and start_dtc is not null
        or end_dt is null and end_dtc is not null
        or end_dt < start_dt
        or number_txt !~ '^[+-]?([0-9]+([.][0-9]*)?|[.][0-9]+)$' and {{ trialhouse.schemas().staging }}.to_number(number_txt) is null
    ) is true
{%- endmacro %}


{#- Only the loader knows all capitals, and it noted the name of a declared table. -#}
{% macro dataset_of(delivery) -%}
    coalesce(
        (
            select declared.dataset_nm from {{ source('dataset', 'declaration') }} as declared
            where declared.table_nm = {{ delivery }}.dataset_nm and declared.tenant_sk = {{ delivery }}.tenant_sk
        ),
        upper({{ delivery }}.dataset_nm collate "C") collate "default"
    )
{%- endmacro %}

{#-
    Reading JSON of any shape. Paths are lax: a missing part, or one of another type, gives nothing
    and never an error. An empty path is the value itself.
-#}

{% macro json_text(value, path) -%}
    {{ trialhouse.schemas().staging }}.to_text(jsonb_path_query_first({{ value }}, '${{ '.' ~ path if path }} ? (@.type() == "string" || @.type() == "number")'))
{%- endmacro %}


{% macro json_objects(value, path, alias) -%}
    jsonb_array_elements(jsonb_path_query_array({{ value }}, '${{ '.' ~ path if path }} ? (@.type() == "object")'))
    with ordinality as {{ alias }} (body, seq)
{%- endmacro %}


{% macro json_texts(value, path, alias) -%}
    {%- set staging = trialhouse.schemas().staging -%}
    (
        select {{ staging }}.to_text(found.body), found.seq
        from jsonb_array_elements(jsonb_path_query_array({{ value }}, '${{ '.' ~ path if path }} ? (@.type() == "string" || @.type() == "number")'))
        with ordinality as found (body, seq)
        where {{ staging }}.to_text(found.body) is not null
    ) as {{ alias }} (txt, seq)
{%- endmacro %}


{% macro json_misfits(value, objects=[], texts=[]) -%}
    select 'BAD_VALUE' as kind_cd, expected.path as column_nm, cast(misfit as text) as value_txt
    from (
        values
        {%- for path in objects + texts %}
        {%- set types = ['null', 'object'] if path in objects else ['null', 'string', 'number'] %}
        ('{{ path }}', cast('$.{{ path }} ? (@.type() != "{{ types | join('" && @.type() != "') }}")' as jsonpath)){{ ',' if not loop.last }}
        {%- endfor %}
    ) as expected (path, misfits)
    cross join lateral jsonb_path_query({{ value }}, expected.misfits) as misfit
{%- endmacro %}


{#- The choice is made before the document is opened, so the sort moves only a pointer to it. -#}
{% macro delivered_documents(landed) -%}
    select distinct on (tenant_sk, load_info_sk) tenant_sk, load_info_sk, row_num, study_id, document
    from {{ landed }}
    order by tenant_sk, load_info_sk, row_num desc
{%- endmacro %}

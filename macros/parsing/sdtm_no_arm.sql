{#- "Not treated" is no such name, since a control group may well have it. -#}
{% macro no_arm_reason(code, name) -%}
    {#- Each use of the result works it out anew, so a real arm should take as few steps as it can. #}
    case
        when
            upper({{ code }} collate "C") in ('SCRNFAIL', 'SCREEN FAILURE', 'NOTASSGN', 'NOTTRT', 'UNPLAN')
            or upper({{ name }} collate "C") in ('SCREEN FAILURE', 'NOT ASSIGNED', 'UNPLANNED TREATMENT')
            then case
                when upper({{ code }} collate "C") in ('SCRNFAIL', 'SCREEN FAILURE') or upper({{ name }} collate "C") = 'SCREEN FAILURE' then 'SCREEN FAILURE'
                when upper({{ code }} collate "C") = 'NOTASSGN' or upper({{ name }} collate "C") = 'NOT ASSIGNED' then 'NOT ASSIGNED'
                when upper({{ code }} collate "C") = 'NOTTRT' then 'ASSIGNED, NOT TREATED'
                else 'UNPLANNED TREATMENT'
            end
    end
{%- endmacro %}

{#-
    Where an arm's code or name is one of SDTM 3.2's that stand for no arm, the reason as later versions
    give it in ARMNRS. NULL for a real arm. A control group may well be named "Not treated".
-#}
{% macro no_arm_reason(code, name) -%}
    case
        when upper({{ code }}) in ('SCRNFAIL', 'SCREEN FAILURE') or upper({{ name }}) = 'SCREEN FAILURE' then 'SCREEN FAILURE'
        when upper({{ code }}) = 'NOTASSGN' or upper({{ name }}) = 'NOT ASSIGNED' then 'NOT ASSIGNED'
        when upper({{ code }}) = 'NOTTRT' then 'ASSIGNED, NOT TREATED'
        when upper({{ code }}) = 'UNPLAN' or upper({{ name }}) = 'UNPLANNED TREATMENT' then 'UNPLANNED TREATMENT'
    end
{%- endmacro %}

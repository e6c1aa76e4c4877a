{#-
    Where an arm's code or name is one of SDTM 3.2's that stand for no arm, the reason as later versions
    give it in ARMNRS. NULL for a real arm. A control group may well be named "Not treated".
-#}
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

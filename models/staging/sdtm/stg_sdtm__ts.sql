-- One row per distinct value of a parameter and delivery of TS. SEND's names become SDTM's.
with ts as (
    select
        tenant_sk,
        load_info_sk,
        study_id,
        row_num,
        tsgrpid,
        {{ schemas().staging }}.to_number(tsseq) as value_num,
        case
            when upper(tsparmcd collate "C") = 'STITLE' then 'TITLE'
            when upper(tsparmcd collate "C") = 'SSPONSOR' then 'SPONSOR'
            when upper(tsparmcd collate "C") = 'SSTYP' then 'STYPE'
            when upper(tsparmcd collate "C") = 'SPLANSUB' then 'PLANSUB'
            when upper(tsparmcd collate "C") = 'STSTDTC' then 'SSTDTC'
            when upper(tsparmcd collate "C") = 'STENDTC' then 'SENDTC'
            else upper(tsparmcd collate "C")
        end collate "default" as parameter_cd,
        -- A text of more than 200 characters goes on in TSVAL1, TSVAL2 and so on.
        nullif(concat_ws(
            ' ',
            tsval,
            {% for part in range(1, 20) %}
                other ->> 'tsval{{ part }}',
            {% endfor %}
            other ->> 'tsval20'
        ), '') as value_txt
    from {{ landed(source('sdtm', 'ts')) }}
),

-- Two parts of a study may well plan the same number of subjects.
parts as (
    select
        tenant_sk,
        load_info_sk,
        study_id,
        parameter_cd,
        value_txt,
        tsgrpid,
        min(value_num) as value_num,
        min(row_num) as row_num,
        tsgrpid is not null and count(value_txt) over (
            partition by tenant_sk, load_info_sk, parameter_cd, tsgrpid
        ) = 1 as is_own_part
    from ts
    group by tenant_sk, load_info_sk, study_id, parameter_cd, value_txt, tsgrpid
)

select
    tenant_sk,
    load_info_sk,
    study_id,
    parameter_cd,
    value_txt,
    value_txt is not null and row_number() over (
        partition by tenant_sk, load_info_sk, parameter_cd
        order by value_txt is null, min(value_num), value_txt collate "C"
    ) = 1 as is_first,
    min(row_num) as row_num,
    -- Where each value is that of a group of its own, how many groups have this one.
    case
        when bool_and(bool_and(is_own_part) or value_txt is null) over (
            partition by tenant_sk, load_info_sk, parameter_cd
        ) then count(value_txt)
    end as part_qty
from parts
group by tenant_sk, load_info_sk, study_id, parameter_cd, value_txt

{#-
    How a record of SUPP--, RELREC or CO names its parent: by RDOMAIN, its subject, IDVAR and IDVARVAL.
    These macros work inside the part of a query that is about one row of `datasets`.
-#}

{#- A reader's filters reach these columns before any record is read. -#}
{% macro delivered_datasets(parts, tenants) -%}
    select tenants.tenant_sk, tenants.tenant_cd, parts.study_id, parts.dataset_nm
    from {{ parts }} as parts
    inner join {{ tenants }} as tenants on parts.tenant_sk = tenants.tenant_sk
    group by tenants.tenant_sk, tenants.tenant_cd, parts.study_id, parts.dataset_nm
{%- endmacro %}


{#- The CTE `own_layouts`: the tenant's, with the places that these macros read. -#}
{% macro own_layouts(tables) -%}
own_layouts as materialized (
    select
        *,
        {{ trialhouse.places_of(['--SEQ', 'APID', 'SPDEVID', 'RDOMAIN', 'IDVAR', 'IDVARVAL', 'QNAM', 'QVAL'], named=true) }}
    from {{ tables.layouts }}
    where tenant_sk = datasets.tenant_sk
)
{%- endmacro %}


{#- A FROM and a WHERE clause: the versions of the study's datasets that `names` gives. -#}
{% macro versions_of(names, tables) -%}
    from {{ trialhouse.observations_with_cells(tables.observations, 'own_layouts', tables.blinded) }}
    where observations.tenant_sk = datasets.tenant_sk and observations.study_id = datasets.study_id
        and observations.dataset_nm = {{ names }} and observations.dataset_nm = layouts.dataset_nm
{%- endmacro %}


{% macro readable_cell(variable) -%} {{ trialhouse.cell(variable, trialhouse.readable_cells()) }} {%- endmacro %}


{#- Within what a --SEQ is unique: a subject or pool, else an associated person, else a device. -#}
{% macro owner_of_record() -%}
    coalesce(
        observations.subject_id,
        'APID:' || {{ trialhouse.readable_cell('APID') }},
        'SPDEVID:' || {{ trialhouse.readable_cell('SPDEVID') }},
        ''
    )
{%- endmacro %}


{#- The parent's dataset. The parts of a split domain, such as LBCH, are kept as one. -#}
{% macro parent_dataset() -%}
    regexp_replace(upper(btrim({{ trialhouse.readable_cell('RDOMAIN') }}) collate "C") collate "default", '^(?!AP)(..)..$', '\1')
{%- endmacro %}


{% macro pointed_variable() -%} coalesce(upper(btrim({{ trialhouse.readable_cell('IDVAR') }}) collate "C") collate "default", '') {%- endmacro %}


{#-
    IDVARVAL is text, so a number in it may be padded or end in `.0`. Only a variable that SDTM makes
    a number is read as one: an AESPID of 01 is not one of 1.
-#}
{% macro pointed_value(variable, text) -%}
    case
        when {{ variable }} = '' then ''
        when {{ text }} ~ '^[1-9][0-9]*$' then {{ text }}
        when {{ variable }} ~ '(SEQ|NUM|DY)$' then coalesce(cast({{ trialhouse.number_of('btrim(' ~ text ~ ')') }} as text), btrim({{ text }}))
        else regexp_replace(btrim({{ text }}), '^(-?[0-9]+)[.]0*$', '\1')
    end
{%- endmacro %}


{#- The same for a record and for what points at it. -#}
{% macro pointer_key(dataset, owner, variable, text) -%}
    hashtextextended(
        ({{ dataset }} || chr(31) || {{ owner }} || chr(31) || {{ variable }} || chr(31) || {{ trialhouse.pointed_value(variable, text) }}) collate "C", 0
    )
{%- endmacro %}

{#- Which columns are kept from blinded roles, and how a view reads them for the others. docs/access.md has the rule. -#}

{#-
    Besides the catalogue's. A sender may split, name or sort its files by arm, so all that tells of a file or of a place
    in one is here. `odd_ind` looks at hidden cells too.
-#}
{% macro blinded_bookkeeping() %}
    {% set names = trialhouse.schemas() %}
    {% do return({
        names.atomic ~ '.load_info': ['file_nm', 'file_sha256', 'row_qty'],
        names.atomic ~ '.dataset_part': ['part_num', 'file_nm', 'file_sha256', 'row_offset_qty', 'run_row_ids', 'run_row_nums', 'run_row_qtys'],
        names.atomic ~ '.study_observation': ['row_id', 'odd_ind'],
        names.audit ~ '.finding': ['row_num'],
    }) %}
{% endmacro %}


{#-
    In the tables of an entity that is `blinded`, that is every column not known to be safe: also one that
    the catalogue no longer lists.
-#}
{% macro blinded_columns_ddl() %}
{%- set names = trialhouse.schemas() %}
create or replace function {{ names.ledger }}.blinded_columns(relation regclass) returns name[]
language sql stable as $$
    select array(
        select attname from pg_attribute
        where attrelid = relation and attnum > 0 and not attisdropped and case
            {%- for e in trialhouse.entities() if e.blinded or e.is_blinded %}
            when relation in (
                to_regclass('{{ names.atomic }}.{{ e.history }}'),
                to_regclass('{{ names.dimensional }}.{{ e.name }}_{{ "bridge" if e.ends else "dimension" }}')
            ) then attname {{ "<> all" if e.is_blinded else "= any" }}('{ {{- (trialhouse.safe_columns(e) if e.is_blinded else e.blinded) | join(",") -}} }')
            {%- endfor %}
            {%- for table, columns in trialhouse.blinded_bookkeeping().items() %}
            when relation = to_regclass('{{ table }}') then attname = any('{ {{- columns | join(",") -}} }')
            {%- endfor %}
            when true then false
        end
    )
$$;
{% endmacro %}


{#- The run that inserted a subject's row may have done so for a hidden dataset. -#}
{% macro safe_columns(e) %}
    {% set safe = e.key + e.sks | list + trialhouse.bookkeeping_names() + e.columns | reject('in', e.blinded) | list %}
    {% for sk in e.sks %}{% do safe.append(sk[:-3] ~ '_dk') %}{% endfor %}
    {% for column in e.codes if e.ends %}{% do safe.extend([column[:-3] ~ '_code_sk', column[:-3] ~ '_code_descr']) %}{% endfor %}
    {% do return(safe | reject('eq', 'dwm_load_info_sk') | list + ['assigned_ind', 'blinded_ind'] if e.name == 'study_subject' else safe) %}
{% endmacro %}


{#- A condition on `audit.finding`: whether the row may quote a blinded column of a feed or a live table. -#}
{% macro quotes_blinded_column() -%}
    false
    {%- for e in trialhouse.entities() if e.blinded or e.is_blinded %}
    or entity_nm = '{{ e.name }}' and column_nm {{ "<> all" if e.is_blinded else "= any" }}(
        '{ {{- (trialhouse.safe_columns(e) + ["tenant", "changed_at"] if e.is_blinded else e.blinded) | join(",") -}} }'
    )
    {%- endfor %}
{%- endmacro %}


{% macro safe_names() -%}
    select {{ trialhouse.in_capitals('kind_cd') }} as kind_cd, {{ trialhouse.in_capitals('name_txt') }} as name_txt from {{ trialhouse.seed('safe_when_blinded') }}
{%- endmacro %}


{% macro may_unblind(finding, safe) -%}
    {{ finding }}.entity_nm <> all('{code,{{ trialhouse.setting("entities") | join(",") }}}') and not coalesce(
        'DATASET ' || upper({{ finding }}.entity_nm collate "C") = any({{ safe }}.entries) and (
            {{ finding }}.column_nm in ('effective_to_dt', 'study_id')
            or 'VARIABLE ' || {{ trialhouse.in_capitals(finding ~ '.column_nm') }} = any({{ safe }}.entries)
            or starts_with({{ finding }}.column_nm, {{ finding }}.entity_nm)
            and 'VARIABLE --' || upper(substr({{ finding }}.column_nm, length({{ finding }}.entity_nm) + 1) collate "C") = any({{ safe }}.entries)
        ),
        false
    )
{%- endmacro %}


{#-
    For a reporting view: the blinded `columns` of the version `alias`, as JSON, and `{}` for a blinded role.
    A query that names such a column fails for that role, but PL/pgSQL only checks the branch that it takes.
-#}
{% macro blinded_json(e, alias, columns) -%}
{%- set table = ref(e.history) -%}
{%- set key = e.identity + ['tenant_sk'] -%}
{%- set kinds = {} -%}
{%- for column in columns %}{% do kinds.update({column: e.columns[column]}) %}{% endfor -%}
{%- set function = this.schema ~ '._blinded_' ~ e.name -%}
{%- if trialhouse.is_on_citus() -%}
{#- There, the view's function puts NULL for each column that the role may not read. #}
{{ trialhouse.json_of(kinds, trialhouse.columns_from(alias, columns)) }}
{%- else -%}
{{ function }}({{ trialhouse.listed(key, alias) }}, {{ alias }}.valid_from_ts)
{% call trialhouse.helper_function() %}
create or replace function {{ function }}({{ 'bigint, ' * key | length }}timestamp) returns jsonb
language plpgsql stable as $$
begin
    if {% for column in columns %}has_column_privilege('{{ table }}', '{{ column }}', 'select') and {% endfor %}true then
        return (
            select {{ trialhouse.json_of(kinds, trialhouse.columns_from('held', columns)) }} from {{ table }} as held
            where {% for column in key + ['valid_from_ts'] %}{{ ' and ' if not loop.first }}held.{{ column }} = ${{ loop.index }}{% endfor %}
        );
    end if;
    return '{}';
end
$$
{% endcall %}
{%- endif -%}
{%- endmacro %}


{% macro blinded_rows(table, key, columns, valid_at=none) -%}
{%- set function = this.schema ~ '._' ~ this.identifier ~ '_' ~ table.identifier -%}
{%- set parameters = key | list + (['valid_from_ts'] if valid_at else []) -%}
{%- set arguments = key.values() | list + ([valid_at] if valid_at else []) -%}
{%- set on_citus = trialhouse.is_on_citus() -%}
{%- set query -%}
    select {{ trialhouse.listed(columns, 'held') }} from {{ table }} as held
    where
    {%- for column in parameters %}
    {%- set value = arguments[loop.index0] if on_citus else '$' ~ loop.index %}
    {{ 'and' if not loop.first }} {{ trialhouse.valid_as_of('held', value) if column not in key else 'held.' ~ column ~ ' = ' ~ value }}
    {%- endfor %}
{%- endset -%}
{%- if on_citus -%}
({{ query }})
{%- else -%}
{{ function }}({{ arguments | join(', ') }})
{% call trialhouse.helper_function() %}
create or replace function {{ function }}({% for column in parameters %}{{ table }}.{{ column }}%type{{ ', ' if not loop.last }}{% endfor %})
returns table ({% for column in columns %}{{ column }} {{ table }}.{{ column }}%type{{ ', ' if not loop.last }}{% endfor %})
language plpgsql stable as $$
begin
    if has_table_privilege('{{ table }}', 'select') then
        return query {{ query }};
    end if;
end
$$
{% endcall %}
{%- endif -%}
{%- endmacro %}


{% macro file_of(load_info_sk) -%}
    (select files.file_nm from {{ trialhouse.blinded_rows(ref('load_info'), {'load_info_sk': load_info_sk}, ['file_nm']) }} as files)
{%- endmacro %}

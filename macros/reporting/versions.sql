{#-
    Each entity's versions in one shape, for `reporting.history`. `columns` maps every key column and
    attribute to the SQL that gives it.
-#}
{% macro version_columns(e, alias, columns, study_id, periods=none) -%}
    {%- set own_key = e.key | reject('eq', 'study_id') | list or e.key -%}
    {%- set readable = {} -%}
    {%- for column, kind in e.columns.items() if column not in e.blinded %}{% do readable.update({column: kind}) %}{% endfor -%}
    {{ alias }}.tenant_sk,
    {{ alias }}.{{ e.lead }} as thing_sk,
    {{ study_id or 'cast(null as text)' }} as study_id,
    cast('{{ e.name }}' as text) as entity_nm,
    {% if own_key | length == 1 -%} {{ columns[own_key[0]] }}
    {%- else -%} concat_ws(' / '{% for name in own_key %}, {{ columns[name] }}{% endfor %})
    {%- endif %} as key_txt,
    {{ trialhouse.json_of(own_key, columns) }} as key_json,
    {{ trialhouse.json_of(readable, columns) }}{{ ' || ' ~ trialhouse.blinded_json(e, alias, e.blinded) if e.blinded }} as attribute_json,
    {{ trialhouse.stated_from_dt(e.name, alias, ref('stated_start')) }} as effective_from_dt,
    {{ trialhouse.listed(['effective_to_dt', 'valid_from_ts', 'valid_to_ts', 'source_code_sk'], alias) }},
    {{ periods or 'tsmultirange(tsrange(' ~ trialhouse.listed(['valid_from_ts', 'valid_to_ts'], alias) ~ '))' }} as study_period
{%- endmacro %}


{#- A text that staging joins from many rows is cut to a file's longest, since JSON holds 256 MB at most. -#}
{% macro json_of(names, columns) -%}
    jsonb_strip_nulls(jsonb_build_object(
        {%- for name in names %}'{{ name }}', {{
            'left(' ~ columns[name] ~ ', 1000000)' if names is mapping and names[name] == 'text' else columns[name]
        }}{{ ', ' if not loop.last }}{% endfor -%}
    ))
{%- endmacro %}


{% macro columns_from(alias, names) %}
    {% set columns = {} %}
    {% for name in names %}{% do columns.update({name: alias ~ '.' ~ name}) %}{% endfor %}
    {% do return(columns) %}
{% endmacro %}


{% macro thing_versions(name, anchor, detail) -%}
    {%- set e = trialhouse.entity(name) %}
    {%- set columns = dict(trialhouse.columns_from('anchors', e.key), **trialhouse.columns_from('details', e.columns)) %}
    select {{ trialhouse.version_columns(e, 'details', columns, columns.study_id) }}, details.load_info_sk
    from {{ anchor }} as anchors
    inner join {{ detail }} as details on {{ trialhouse.same([e.lead, 'tenant_sk'], 'anchors', 'details') }}
    where anchors.{{ e.key[-1] }} is distinct from '(not applicable)'
{%- endmacro %}


{% macro shared_versions(name, dimension, bridge, owner) -%}
    {%- set e = trialhouse.entity(name) %}
    {%- set read = [e.lead] + e.key + e.kinds | reject('in', [] if e.blinded and trialhouse.is_on_citus() else e.blinded) | list + ['valid_from_ts', 'valid_to_ts', 'source_code_sk', 'awm_load_info_sk', 'tenant_sk'] %}
    {%- set periods = "coalesce(range_agg(tsrange(links.valid_from_ts, links.valid_to_ts)) filter (where owners.study_id is not null), '{}')" %}
    select
        {{ trialhouse.version_columns(e, 'things', trialhouse.columns_from('things', read), 'owners.study_id', periods) }},
        things.awm_load_info_sk
    from {{ dimension }} as things
    left join {{ bridge }} as links on {{ trialhouse.same([e.lead, name ~ '_dk', 'tenant_sk'], 'things', 'links') }}
    left join {{ owner }} as owners on {{ trialhouse.same([owner.identifier ~ '_sk', 'tenant_sk'], 'links', 'owners') }}
    where things.inferred_ind = 0
    group by owners.study_id, {{ trialhouse.listed(read, 'things') }}
{%- endmacro %}


{% macro link_versions(name, link, anchors, codes) -%}
    {%- set e = trialhouse.entity(name) %}
    {%- set columns = trialhouse.columns_from('links', e.columns) %}
    {%- for sk, parts in e.sks.items() | reverse %}
        {%- for column, held_as in zip(parts[1:], (trialhouse.things() | selectattr('thing', 'eq', parts[0]) | first).key) %}
            {%- do columns.update({column: "nullif(" ~ sk[:-3] ~ '.' ~ held_as ~ ", '(not applicable)')"}) %}
            {%- if column == 'study_id' %}{% do columns.update({column: sk[:-3] ~ '.study_id'}) %}{% endif %}
        {%- endfor %}
    {%- endfor %}
    {%- for column in e.codes %}
        {%- do columns.update({
            column: '(select cast(cd as text) from ' ~ codes ~ ' where code_sk = links.' ~ trialhouse.stored_as(e, column) ~ ')'
        }) %}
    {%- endfor %}
    select {{ trialhouse.version_columns(e, 'links', columns, columns.study_id) }}, links.load_info_sk
    from {{ link }} as links
    {%- for sk, parts in e.sks.items() %}
    inner join {{ anchors[parts[0]] }} as {{ sk[:-3] }}
        on links.{{ sk }} = {{ sk[:-3] }}.{{ parts[0] }}_sk and links.tenant_sk = {{ sk[:-3] }}.tenant_sk
    {%- endfor %}
{%- endmacro %}

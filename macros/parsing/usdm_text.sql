{#- A condition or a rule of USDM is XHTML, whose tags stand for values elsewhere in its version. -#}

{% macro usdm_text(object, version) -%}
    {{ trialhouse.schemas().staging }}.usdm_text({{ trialhouse.json_text(object, 'text') }}, {{ object }} -> 'dictionaryId', {{ version }})
{%- endmacro %}


{#- USDM 3 gives a range bare numbers and one unit. -#}
{% macro usdm_amount(amount) -%}
    {%- set text = trialhouse.json_text -%}
    {%- set unit = '.unit.** ? (exists(@.decode)).decode' -%}
    {%- set lower_unit, upper_unit = text(amount, 'minValue' ~ unit), text(amount, 'maxValue' ~ unit) -%}
    coalesce(
        {{ text(amount, 'value') }},
        nullif(btrim(concat(
            coalesce({{ text(amount, 'minValue.value') }}, {{ text(amount, 'minValue') }}), ' ' || nullif({{ lower_unit }}, {{ upper_unit }}),
            ' to ', coalesce({{ text(amount, 'maxValue.value') }}, {{ text(amount, 'maxValue') }}), ' ' || {{ upper_unit }}
        )), 'to')
    ) || coalesce(' ' || {{ text(amount, unit[1:]) }}, '')
{%- endmacro %}


{% macro usdm_text_ddl() %}
{%- set staging = trialhouse.schemas().staging %}
{%- set attributes = '(?:\\s+[\\w:-]+\\s*=\\s*(?:"[^"]*"|\'\'[^\'\']*\'\'))*\\s*/?>' %}
{%- set blocks = 'p|div|br|hr|ul|ol|li|dl|dt|dd|table|thead|tbody|tr|td|th|h[1-6]|blockquote|pre|img' %}
{%- set entities = {
    'lt': 60, 'gt': 62, 'amp': 38, 'quot': 34, 'apos': 39, 'nbsp': 32, 'le': 8804, 'ge': 8805, 'ne': 8800, 'plusmn': 177,
    'times': 215, 'micro': 181, 'mu': 956, 'deg': 176, 'sup2': 178, 'sup3': 179, 'ndash': 8211, 'mdash': 8212, 'rsquo': 8217,
} %}
-- A dictionary's tag may stand for a reference, so tags go first. The limits keep a hostile text small.
create or replace function {{ staging }}.usdm_text(sent text, dictionary_id jsonb, version jsonb) returns text
language plpgsql immutable parallel safe as $$
declare
    element text;
    mark text collate "C";
    named jsonb;
    target jsonb;
    shown text;
    result text collate "C" := sent;
begin
    if sent !~ '[<&]' or sent is null then
        return sent;
    end if;
    foreach element in array array['tag', 'ref'] loop
        for mark in
            select marks[1] from regexp_matches(result, '(<usdm:' || element || '\s[^<>]*>(?:\s*</usdm:' || element || '>)?)', 'g') as marks limit 100
        loop
            select jsonb_object_agg(pair[1], pair[2]) || jsonb_build_object('dictionary', dictionary_id) into named
            from regexp_matches(mark, '(\w+)\s*=\s*["'']([^"'']*)', 'g') as pair;
            continue when (named ? case when element = 'tag' then 'name' else 'id' end) is not true or strpos(result, mark) = 0;
            if element = 'tag' then
                target := (
                    select jsonb_path_query_first(version, cast(owner || '.dictionaries ? (@.id == $dictionary || $dictionary == null).parameterMaps ? (@.tag == $name).reference' as jsonpath), named) as found
                    from unnest(array['$', '$.studyDesigns']) as owner order by 1 nulls last limit 1
                );
            else
                target := jsonb_path_query_first(version, 'strict $.** ? (@.id == $id)', named, true) -> (named ->> 'attribute');
            end if;
            shown := coalesce(
                {{ trialhouse.json_text('target', '') }}, {{ trialhouse.usdm_amount('target') }},
                {{ trialhouse.json_text('target', 'decode') }}, {{ trialhouse.json_text('target', 'standardCode.decode') }}
            );
            if length(shown) <= 2000 and length(result) <= 10000 then
                result := replace(result, mark, shown);
            end if;
        end loop;
    end loop;

    -- Only XHTML's own elements are markup: "a < b and c > d" has none.
    result := regexp_replace(result, '</?(?:{{ blocks }}){{ attributes }}', ' ', 'gi');
    result := regexp_replace(result, '<sup{{ attributes }}', '^', 'gi');
    result := regexp_replace(result, '</?(?:a|b|i|u|em|strong|span|sub|sup|small|code|font){{ attributes }}', '', 'gi');
    select string_agg(case when code between 32 and 55295 then chr(code) else piece[1] end, '' order by seq) into result
    from regexp_matches(result, '(&(?:#([0-9]{1,5})|#[xX]([0-9a-fA-F]{1,4})|(\w{1,8}));|&|[^&]+)', 'g') with ordinality as pieces (piece, seq)
    cross join lateral coalesce(
        cast(piece[2] as integer),
        cast(cast('x' || lpad(piece[3], 8, '0') as bit(32)) as integer),
        cast(cast('{{ tojson(entities) }}' as jsonb) ->> piece[4] as integer)
    ) as code;
    return nullif(btrim(regexp_replace(result, '\s+', ' ', 'g')), '');
end
$$;
{% endmacro %}

{#-
    The registry numbers in a text, in capitals. One that two unrelated studies could both give, such as
    `NA`, `NCT00000000` or `NCT12345678`, is none. NCT, ISRCTN and EU numbers are known by their form. Any
    other counts only where the source says that it is a registry's.
-#}
{% macro registry_numbers_ddl() %}
{%- set known = '(?<![A-Z0-9])(?:NCT|ISRCTN)[0-9]{8}(?![0-9])|(?<![0-9])20[0-9]{2}-[0-9]{6}-[0-9]{2}(?:-[0-9]{2})?(?![0-9])' %}
create or replace function {{ trialhouse.schemas().staging }}.registry_numbers(given text, is_of_registry boolean) returns setof text
language sql immutable parallel safe rows 1 as $$
    with pieces as (
        select regexp_replace(btrim(piece), '\m(NCT|ISRCTN)[\s:#_-]+(?=[0-9])|^([A-Z]+) (?=[0-9]{5})', '\1\2', 'g') as txt
        from regexp_split_to_table(upper(left(given, 1000) collate "C"), '[,;]') as piece
    ),

    numbers as (
        select found[1] as id from pieces, regexp_matches(txt, '{{ known }}', 'g') as found
        where is_of_registry or found[1] = txt
        union
        select txt from pieces
        where is_of_registry and txt ~ '^(?!NCT|ISRCTN)[A-Z][A-Z0-9./_-]{3,49}$' and txt !~ '{{ known }}'
    )

    select id collate "default" from numbers
    where
        regexp_replace(id, '^(U1111|20[0-9]{2})-([0-9]{4}-?[0-9]+).*', '\2') !~ '^[^1-9]*$|^[^0-8]*9{4}[^0-8]*$|^[^0-9]*1234-?5(6(7(89?)?)?)?[^0-9]*$'
        and id !~ 'XXX|(?<![A-Z])({{ trialhouse.words_for_no_id() }})(?![A-Z])'
$$;
{% endmacro %}


{% macro words_for_no_id() -%} N/?A|TB[ACD]|NONE|NULL|UNK|UNKNOWN|PENDING {%- endmacro %}


{% macro as_same_studies(numbers) -%}
select tenant_sk, load_info_sk, study_id, related_study_id, cast('SAME_AS' as text) as relationship_type_cd
from {{ numbers }}
where related_study_id <> study_id
group by tenant_sk, load_info_sk, study_id, related_study_id
{%- endmacro %}

{#-
    Forgiving casts: a value that does not fit gives NULL and never an error, since nothing that has
    landed may make a run fail. Each is one expression, which PostgreSQL inlines; the rare forms of a
    date go to a slower function.
-#}
{% macro cast_functions_ddl() %}
{%- set staging = trialhouse.schemas().staging %}
{%- set year = '([1-9][0-9]{3})' %}
{%- set month_and_day = '((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)' %}
{%- set plain_date = '^' ~ year ~ '-' ~ month_and_day ~ '(T([01][0-9]|2[0-3]):[0-5][0-9])?$' %}
{#- Nearly every date passes this test first, which is eight times as fast as the pattern. #}
{%- set common_date %}
    left(value, 5) = any('{ {%- for year in range(1900, 2100) %}{{ year }}-{{ ',' if not loop.last }}{% endfor -%} }')
    and right(value, -5) = any('{ {%- for day in range(365) %}
        {{- (modules.datetime.date(2001, 1, 1) + modules.datetime.timedelta(day)).isoformat()[5:] }}{{ ',' if not loop.last }}
    {%- endfor -%} }')
{%- endset %}
{%- set offset = '(Z|[+-](0[0-9]|1[0-4])(:?[0-5][0-9])?)?' %}
{#- SDTM writes a hyphen for an unknown part that has a known one after it: 2003---15, T-:15. #}
{%- set clock = '([T ]([01][0-9]|2[0-3]|-)(:([0-5][0-9]|-)(:[0-5][0-9]([.,][0-9]{1,9})?)?)?' ~ offset ~ ')?' %}
{%- set duration = '^P(?=T?[0-9])([0-9]{1,3}Y)?([0-9]{1,4}M)?([0-9]{1,4}([.][0-9]{1,9})?W)?([0-9]{1,5}([.][0-9]{1,9})?D)?'
    ~ '(T(?=[0-9])([0-9]{1,6}([.][0-9]{1,9})?H)?([0-9]{1,8}([.][0-9]{1,9})?M)?([0-9]{1,9}([.][0-9]{1,9})?S)?)?$' %}

-- The days that a partial ISO 8601 date can stand for, or an interval: two dates, or a date and a duration.
create or replace function {{ staging }}.days_of(dtc text) returns daterange
language plpgsql immutable strict parallel safe as $$
declare
    part text[];
    first_of_month date;
    earlier daterange;
    later daterange;
    time_of_day interval;
begin
    if dtc ~ '^[^/]+/[^/]+$' then
        earlier := {{ staging }}.days_of(split_part(dtc, '/', 1));
        later := {{ staging }}.days_of(split_part(dtc, '/', 2));
        time_of_day := coalesce(substring(dtc from '[0-9][T ]((?:[01][0-9]|2[0-3]):[0-5][0-9])'), substring(dtc from '[0-9][T ]([01][0-9]|2[0-3])') || ':00', '00:00');
        if split_part(dtc, '/', 2) ~ '{{ duration }}' and earlier is not null then
            later := daterange(lower(earlier), (upper(earlier) - 1 + time_of_day + split_part(dtc, '/', 2)::interval)::date + 1);
        elsif split_part(dtc, '/', 1) ~ '{{ duration }}' and later is not null then
            earlier := daterange((lower(later) + time_of_day - split_part(dtc, '/', 1)::interval)::date, upper(later));
        end if;
        return case
            when lower(earlier) < upper(later) and lower(earlier) >= '1000-01-01' and upper(later) <= '10000-01-01'
                then daterange(lower(earlier), upper(later))
        end;
    end if;
    part := regexp_match(
        dtc, '^{{ year }}(?:-(0[1-9]|1[0-2]|-)(?:-(0[1-9]|[12][0-9]|3[01]|-){{ clock }})?)?$'
    );
    if part is null then
        return null;
    elsif coalesce(part[2], '-') = '-' then
        return daterange(make_date(part[1]::integer, 1, 1), make_date(part[1]::integer + 1, 1, 1));
    end if;
    first_of_month := make_date(part[1]::integer, part[2]::integer, 1);
    later := daterange(first_of_month, (first_of_month + interval '1 month')::date);
    if coalesce(part[3], '-') = '-' then
        return later;
    end if;
    earlier := daterange(first_of_month + part[3]::integer - 1, first_of_month + part[3]::integer);
    return case when earlier <@ later then earlier end;
end
$$;

-- A date with no year, such as --12-15, is valid and stands for no days. It is tried in two leap years.
create or replace function {{ staging }}.to_dtc(value text) returns text
language sql immutable parallel safe as $$
    select case
        when value is null or {{ common_date }} then value
        when value ~ '{{ plain_date }}' or value ~ '^{{ year }}(-(0[1-9]|1[0-2]))?$' then value
        when {{ staging }}.days_of(value) is not null then value
        when value ~ '[0-9]' and {{ staging }}.days_of(regexp_replace(regexp_replace(value, '^--', '1600-'), '/--', '/8000-')) is not null then value
    end
$$;

create or replace function {{ staging }}.first_day(value text) returns date
language sql stable parallel safe as $$
    select case
        when value is null or {{ common_date }} then cast(value as date)
        when value ~ '{{ plain_date }}' then cast(left(value, 10) as date)
        else lower({{ staging }}.days_of(value))
    end
$$;

create or replace function {{ staging }}.last_day(value text) returns date
language sql stable parallel safe as $$
    select case
        when value is null or {{ common_date }} then cast(value as date)
        when value ~ '{{ plain_date }}' then cast(left(value, 10) as date)
        else upper({{ staging }}.days_of(value)) - 1
    end
$$;

-- A whole date, with or without a time. With no offset it is UTC.
create or replace function {{ staging }}.to_utc(value text) returns timestamp
language sql stable strict parallel safe set timezone = 'UTC' as $$
    select case
        when
            value ~ '^[0-9]{4}-[0-9]{2}-[0-9]{2}([T ][0-9]{2}:[0-9]{2}(:[0-9]{2}([.][0-9]+)?)?{{ offset }})?$'
            and {{ staging }}.days_of(value) is not null
            then cast(cast(value as timestamptz) as timestamp)
    end
$$;

create or replace function {{ staging }}.to_number(value text) returns numeric
language sql immutable parallel safe as $$
    select case
        when value = any('{ {{- range(120) | join(',') -}} }') then cast(value as numeric)
        when value ~ '^[+-]?([0-9]{1,30}([.][0-9]{0,30})?|[.][0-9]{1,30})([eE][+-]?[0-9]{1,2})?$'
            then trim_scale(cast(value as numeric))
    end
$$;

create or replace function {{ staging }}.to_integer(value text) returns integer
language sql immutable parallel safe as $$
    select case
        when value ~ '^[+-]?[0-9]{1,10}([.]0{0,30})?$' then
            case when abs(cast(value as numeric)) <= 2147483647 then cast(cast(value as numeric) as integer) end
    end
$$;

create or replace function {{ staging }}.to_indicator(value text) returns integer
language sql immutable parallel safe as $$
    select case
        when lower(value collate "C") in ('1', '1.0', 'true', 't', 'y', 'yes') then 1
        when lower(value collate "C") in ('0', '0.0', 'false', 'f', 'n', 'no') then 0
    end
$$;

-- A value of a landed row's `other`. As the loader does, it takes `Region CD` and `RegionCd` for region_cd.
create or replace function {{ staging }}.sent_as(other jsonb, letters text) returns text
language plpgsql immutable strict parallel safe as $$
begin
    return (select min(value collate "C") from jsonb_each_text(other) where regexp_replace(key collate "C", '[\s_-]', '', 'g') = letters);
end
$$;

create or replace function {{ staging }}.trimmed(value text) returns text
language sql immutable parallel safe as $$
    select nullif(btrim(value, ' ' || chr(9) || chr(10) || chr(13) || chr(160)), '')
$$;

-- A live column of any type, in the spelling that a file would give it.
create or replace function {{ staging }}.to_text(value jsonb) returns text
language sql immutable parallel safe as $$
    select case jsonb_typeof(value)
        when 'number' then cast(trim_scale(cast(value as numeric)) as text)
        else {{ staging }}.trimmed(value #>> '{}')
    end
$$;
{% endmacro %}

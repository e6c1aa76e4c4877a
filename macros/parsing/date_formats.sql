{#-
    The forgiving casts that a mapping's queries have besides those of cast_functions.sql. A format becomes
    a pattern once for each query: PostgreSQL inlines `to_dtc`, and works out what is constant.
-#}
{% macro date_format_ddl() %}
{%- set staging = trialhouse.schemas().staging %}
{%- set field = 'YYYY|19YY|20YY|MONTH|MON|MM|DD|HH24|HH12|HH|MI|SS|AM|PM' %}
{%- set unknown = 'UNKN?|UN|UK|NK|XX+|[?]+|--' %}
{%- set months = 'JANUARY,FEBRUARY,MARCH,APRIL,MAY,JUNE,JULY,AUGUST,SEPTEMBER,OCTOBER,NOVEMBER,DECEMBER' %}
-- A pattern with a group for each field of the format, and then the fields' names.
create or replace function {{ staging }}.date_pattern(format text) returns text[]
language plpgsql immutable strict parallel safe as $$
declare
    plain text collate "C" := replace(upper(btrim(format) collate "C"), '"', '');
    digits text := case when plain ~ '(YY|MM|DD)(MM|DD)|(MM|DD)(YY|19|20)' then '[0-9]{2}' else '[0-9]{1,2}' end;
    pattern text := '';
    fields text[] := '{}';
    token text;
begin
    if regexp_replace(plain, '{{ field }}', '', 'g') ~ '[^-/.,: TZ_]' or plain !~ 'YY' then
        raise exception using errcode = 'TH001', message = format;
    end if;
    -- A value may lack its time, or its seconds.
    plain := regexp_replace(regexp_replace(plain, '[ T:,_]*HH.*$', '(\&)'), ':?SS', '(\&)');
    for token in select (regexp_matches(plain, '{{ field }}|.', 'g'))[1] loop
        pattern := pattern || case
            when token = 'YYYY' then '([0-9]{4}|{{ unknown }})'
            when token in ('19YY', '20YY') then '([0-9]{2}|{{ unknown }})'
            when token in ('MONTH', 'MON') then '([A-Z]{3,9}|{{ unknown }})'
            when token in ('MM', 'DD') then '(' || digits || '|{{ unknown }})'
            when token like 'HH%' then '([0-9]{1,2})'
            when token in ('MI', 'SS') then '([0-9]{2})'
            when token in ('AM', 'PM') then '([AP]M)'
            when token = '(' then '(?:'
            when token = ')' then ')?'
            when token = ' ' then '\s*'
            else '[' || token || ']'
        end;
        if length(token) > 1 then
            fields := fields || case when token like '__YY' then token else replace(replace(left(token, 2), 'MO', 'MM'), 'PM', 'AM') end;
        end if;
    end loop;
    return ('^' || pattern || '$') || fields;
end
$$;

-- What cannot be read gives NULL, and a notice of its shape, which `trialhouse load` turns into a warning.
create or replace function {{ staging }}.read_date(value text, format text, pattern text[]) returns text
language plpgsql immutable strict parallel safe as $$
declare
    sent text collate "C" := upper(btrim(value) collate "C");
    parts text[] := regexp_match(sent, pattern[1]);
    fields text[] := pattern[2:];
    year text;
    month text;
    day text;
    hour integer;
    half text;
    dtc text;
begin
    -- A date with no day, whatever the format.
    if parts is null then
        parts := regexp_match(sent, '^(?=[A-Z]|[0-9]+[^0-9])([A-Z]{3,9}|[0-9]{1,2})[-/. ]?([0-9]{4})$');
        fields := '{MM,YYYY}';
    end if;
    if parts is not null then
        year := coalesce(
            parts[array_position(fields, 'YYYY')], '19' || parts[array_position(fields, '19YY')], '20' || parts[array_position(fields, '20YY')]
        );
        month := parts[array_position(fields, 'MM')];
        day := parts[array_position(fields, 'DD')];
        hour := parts[array_position(fields, 'HH')];
        half := parts[array_position(fields, 'AM')];
        if year in ('0000', '9999') or strpos('0123456789', right(year, 1)) = 0 then
            year := '-';
        end if;
        month := case
            when month is null or month ~ '^({{ unknown }}|00?|99)$' then '-'
            when length(month) < 3 then lpad(month, 2, '0')
            else lpad(cast(coalesce(
                array_position('{ {%- for name in months.split(",") %}{{ name[:3] }}{{ "," if not loop.last }}{% endfor -%} }', replace(month, 'SEPT', 'SEP')),
                array_position('{ {{- months -}} }', month),
                13
            ) as text), 2, '0')
        end;
        day := case when day is null or day ~ '^({{ unknown }}|00?|99)$' then '-' else lpad(day, 2, '0') end;
        if half is not null then
            hour := case when hour between 1 and 12 then hour % 12 + 12 * cast(half = 'PM' as integer) else 24 end;
        end if;
        dtc := year || '-' || month || '-' || day;
        if hour is null then
            dtc := rtrim(dtc, '-');
            if dtc = '' then
                return null;
            end if;
        else
            dtc := concat(dtc, 'T', lpad(cast(hour as text), 2, '0'), ':' || parts[array_position(fields, 'MI')], ':' || parts[array_position(fields, 'SS')]);
        end if;
    end if;
    -- A typed file gives its dates in ISO 8601, whatever the format.
    dtc := coalesce({{ staging }}.to_dtc(dtc), {{ staging }}.to_dtc(sent));
    if dtc is null and sent !~ '^({{ unknown }}|)$' then
        raise notice using
            errcode = 'TH002', message = format,
            detail = regexp_replace(regexp_replace(left(sent, 24), '[^-/.,: 0-9]', 'A', 'g'), '[0-9]', '9', 'g');
    end if;
    return dtc;
end
$$;

create or replace function {{ staging }}.to_dtc(value text, format text) returns text
language sql immutable parallel safe as $$
    select {{ staging }}.read_date(value, format, {{ staging }}.date_pattern(format))
$$;

-- The day that an ISO 8601 date names, or NULL if it is partial.
create or replace function {{ staging }}.to_day(value text) returns date
language sql stable parallel safe as $$
    select case when value like '____-__-__%' and strpos(left(value, 11), '--') = 0 and strpos(value, '/') = 0 then {{ staging }}.first_day(value) end
$$;

create or replace function {{ staging }}.to_day(value text, format text) returns date
language sql stable parallel safe as $$
    select {{ staging }}.to_day({{ staging }}.to_dtc(value, format))
$$;

-- As SDTM counts: the first day is 1, and the one before it is -1.
create or replace function {{ staging }}.study_day(dtc text, start_dtc text) returns integer
language plpgsql stable strict parallel safe as $$
declare
    days integer := {{ staging }}.to_day(dtc) - {{ staging }}.to_day(start_dtc);
begin
    return days + cast(days >= 0 as integer);
end
$$;
{% endmacro %}

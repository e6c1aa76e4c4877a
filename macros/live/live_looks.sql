{#- When each live table was last looked at, and what it held then. `trialhouse status` reads this. -#}
{% macro live_looks_ddl() %}
{%- set ledger = trialhouse.schemas().ledger %}
create table if not exists {{ ledger }}.live_look (
    entity_nm text primary key,
    looked_ts timestamp not null,
    digest_txt text not null
);

-- Changes with any of the table's rows, and not with their order. Blank while there are none.
create or replace function {{ ledger }}.digest_of(relation regclass) returns text
language plpgsql set timezone = 'UTC' set datestyle = 'ISO' set intervalstyle = 'postgres' set extra_float_digits = 1 as $$
declare
    digest text;
begin
    execute format('select sum(hashtextextended(cast(live_row.* as text), 0)) from %s as live_row', relation) into digest;
    return coalesce(digest, '');
end
$$;
{% endmacro %}


{% macro record_look(name, digest=none) %}
    {%- set names = trialhouse.schemas() %}
    insert into {{ names.ledger }}.live_look
    values ('{{ name }}', now() at time zone 'UTC', {{ digest or names.ledger ~ ".digest_of('" ~ names.live ~ '.' ~ name ~ "')" }})
    on conflict (entity_nm) do update set looked_ts = excluded.looked_ts, digest_txt = excluded.digest_txt
    where live_look.looked_ts < excluded.looked_ts
{% endmacro %}

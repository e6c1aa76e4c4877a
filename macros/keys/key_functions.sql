{#-
    Keys are the leading bits of a SHA-256, so they need no look-up and survive a rebuild.
    They are stored: a change to any function here, or to `key_text`, changes the storage format.
-#}
{% macro key_functions_ddl() %}
{%- set staging = trialhouse.schemas().staging %}
-- `decode` gives the text's UTF-8 bytes, as `convert_to` would, but is immutable and so is inlined.
create or replace function {{ staging }}.hash_key(parts text) returns bigint
language sql immutable parallel safe as $$
    select cast(cast(
        'x' || encode(substr(sha256(decode(replace(parts, chr(92), repeat(chr(92), 2)), 'escape')), 1, 8), 'hex')
        as bit(64)) as bigint)
$$;

create or replace function {{ staging }}.tenant_key(tenant_cd text) returns integer
language sql immutable parallel safe as $$
    select cast({{ staging }}.hash_key('tenant|' || tenant_cd) & 2147483647 as integer)
$$;

create or replace function {{ staging }}.code_key(domain_cd text, cd text) returns integer
language sql immutable parallel safe as $$
    select cast({{ staging }}.hash_key('code|' || domain_cd || '|' || cd) & 2147483647 as integer)
$$;

create or replace function {{ staging }}.stream_key(
    tenant_sk integer, source_cd text, dataset_nm text, study_id text
) returns bigint
language sql immutable parallel safe as $$
    select {{ staging }}.hash_key({{ trialhouse.key_text('stream', ['source_cd', 'dataset_nm', 'study_id']) }})
$$;

create or replace function {{ staging }}.version_key(sk bigint, valid_from_ts timestamp) returns bigint
language sql immutable parallel safe as $$
    select cast(cast(
        'x' || encode(substr(sha256(int8send(sk) || timestamp_send(valid_from_ts)), 1, 8), 'hex')
        as bit(64)) as bigint)
$$;

-- One USUBJID is one person in all of a tenant's studies, unless it was loaded with --local-ids.
create or replace function {{ staging }}.person_id(local_id_ind integer, study_id text, usubjid text) returns text
language sql immutable parallel safe as $$
    select case when local_id_ind = 1 then study_id || ':' || usubjid else usubjid end
$$;

{% for name in trialhouse.setting('entities') if not trialhouse.entity(name).ends %}
{%- set thing = trialhouse.entity(name) %}
create or replace function {{ staging }}.{{ thing.thing }}_key(
    tenant_sk integer, {{ thing.key | join(' text, ') }} text
) returns bigint
language sql immutable parallel safe as $$
    select {{ staging }}.hash_key({{ trialhouse.key_text(thing.thing, thing.key) }})
$$;
{% endfor %}

create or replace function {{ staging }}.stop_on_collision(what text, one text, other text) returns boolean
language plpgsql stable parallel safe as $$
begin
    raise exception 'Key collision in %: % and % hash to one key. Nothing was merged.', what, one, other
    using hint = 'Withdraw the delivery that brought one of them, and send it under another id.';
end
$$;

create or replace function {{ staging }}.stop_with(message text) returns boolean
language plpgsql stable parallel safe as $$
begin
    raise exception '%', message;
end
$$;
{% endmacro %}


{#- Each part is led by its length, so that ('01-', '7') and ('01', '-7') differ. -#}
{% macro key_text(kind, parts) -%}
    cast(tenant_sk as text) || '|{{ kind }}'
    {%- for part in parts %}
        || '|' || coalesce(cast(octet_length({{ part }}) as text) || ':' || {{ part }}, '')
    {%- endfor %}
{%- endmacro %}

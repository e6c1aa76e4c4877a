{#- The tables that cannot be recomputed and are no model: who delivered what, and each run. -#}
{% macro ledger_ddl() %}
{%- set ledger = trialhouse.schemas().ledger %}
{%- set landing = trialhouse.schemas().landing %}
{%- set staging = trialhouse.schemas().staging %}

-- Numbers deliveries, withdrawals and runs. A number is only drawn under the ledger lock, which is
-- held until commit, so no lower number can turn up later: a run absorbs all that lies below its own.
create sequence if not exists {{ ledger }}.load_info_seq;

-- One row. The hashes say which definitions the database has, so that an unchanged one costs no DDL.
create table if not exists {{ ledger }}.storage (
    format_version integer not null,
    definition_hash text not null default '',
    function_hash text not null default '',
    project_hash text
);
insert into {{ ledger }}.storage (format_version) select {{ trialhouse.setting('storage_format') }} where not exists (select from {{ ledger }}.storage);

create table if not exists {{ ledger }}.tenant (
    tenant_sk integer primary key,
    tenant_cd text not null
);

create table if not exists {{ ledger }}.run (
    load_info_sk bigint primary key,
    invocation_id text not null unique,
    command_cd text not null,
    product_version text not null,
    started_ts timestamp not null,
    started_by_nm text not null,
    finished_ts timestamp,
    status_cd text not null default 'started',
    -- Set by the command once this run has stored all definitions of that project.
    project_hash text
);
-- 1 if the project has a model that only dbt can refresh, such as an ordinary view.
do $$ begin
    alter table {{ ledger }}.run add column if not exists needs_dbt_ind integer not null default 0;
    -- When it read the inputs and live tables. If it took deliveries from them, it absorbs all below `horizon_num`.
    alter table {{ ledger }}.run add column if not exists looked_ts timestamp, add column if not exists horizon_num bigint;
end $$;

-- The Sks of erased people and subjects, which the loader and the snapshots keep out.
create table if not exists {{ ledger }}.erased_key (
    tenant_sk integer not null,
    erased_sk bigint not null,
    primary key (tenant_sk, erased_sk)
);

-- What was wrong in the inputs and live tables when they were last read.
create table if not exists {{ ledger }}.live_problem (
    entity_nm text not null,
    tenant_sk integer not null,
    kind_cd text not null,
    study_id text,
    key_txt text,
    column_nm text,
    value_txt text
);

-- One row for each stream's part of each file.
create table if not exists {{ landing }}.delivery (
    load_info_sk bigint not null,
    tenant_sk integer not null,
    stream_sk bigint not null,
    source_code_sk integer not null,
    source_cd text not null,
    dataset_nm text not null,
    study_id text,
    landing_table_nm text not null,
    kind_cd text not null check (kind_cd in ('full', 'change')),
    as_of_ts timestamp not null,
    -- The span that it speaks of: its as-of time, or its earliest and latest changed_at.
    first_ts timestamp not null,
    last_ts timestamp not null,
    file_nm text not null,
    file_sha256 text not null,
    content_hash text not null,
    row_qty bigint not null,
    loaded_ts timestamp not null,
    loaded_by_nm text not null,
    withdrawn_num bigint,
    withdrawn_ts timestamp,
    withdrawn_by_nm text,
    withdrawn_reason_txt text,
    primary key (load_info_sk, tenant_sk)
);
-- For a whole dataset, whether --local-ids was given; NULL before storage format 2. And why `trialhouse same` made a statement.
do $$ begin
    alter table {{ landing }}.delivery add column if not exists local_id_ind integer, add column if not exists reason_txt text;
    -- 1 if it was withdrawn because its rows were lost, and by nobody's wish.
    alter table {{ landing }}.delivery add column if not exists lost_ind integer;
    -- For what a run took from an input: its sender, and its kind.
    alter table {{ landing }}.delivery add column if not exists sender_nm text, add column if not exists input_kind_cd text;
    create index if not exists delivery_stream on {{ landing }}.delivery (stream_sk, last_ts);
    create index if not exists delivery_landing_table on {{ landing }}.delivery (landing_table_nm, load_info_sk);
    create index if not exists delivery_withdrawn on {{ landing }}.delivery (withdrawn_num) where withdrawn_num is not null;
end $$;

-- What only the loader could see, such as a byte that it replaced. Each row becomes a finding.
create table if not exists {{ landing }}.note (
    tenant_sk integer not null,
    load_info_sk bigint not null,
    row_num bigint,
    kind_cd text not null,
    column_nm text,
    value_txt text
);
do $$ begin
    create index if not exists note_delivery on {{ landing }}.note (load_info_sk);
end $$;

-- For a delivery that a mapping's query gave: one row for each file that it read, or one for none.
create table if not exists {{ landing }}.delivery_source (
    tenant_sk integer not null,
    load_info_sk bigint not null,
    mapping_sha256 text not null,
    query_nm text not null,
    file_nm text,
    file_sha256 text
);
do $$ begin
    create index if not exists delivery_source_delivery on {{ landing }}.delivery_source (load_info_sk);
end $$;

-- One row for each file of each mapping, as it was when it gave a delivery.
create table if not exists {{ landing }}.mapping_file (
    tenant_sk integer not null,
    mapping_sha256 text not null,
    file_nm text not null,
    mapping_txt text not null
);

create or replace function {{ ledger }}.lock() returns void language sql
as $$ select pg_advisory_xact_lock({{ trialhouse.lock_id('ledger') }}); select {{ ledger }}.await_workers() $$;

-- The run's number is its horizon: every model absorbs the same deliveries.
create or replace function {{ ledger }}.begin_run(invocation text, command text, version text, needs_dbt boolean default false) returns bigint
language plpgsql as $$
begin
    perform {{ ledger }}.lock();
    insert into {{ ledger }}.run (load_info_sk, invocation_id, command_cd, product_version, started_ts, started_by_nm, needs_dbt_ind)
    values (nextval('{{ ledger }}.load_info_seq'), invocation, command, version, clock_timestamp() at time zone 'UTC', session_user, cast(needs_dbt as integer))
    on conflict (invocation_id) do nothing;
    return (select load_info_sk from {{ ledger }}.run where invocation_id = invocation);
end
$$;

-- A run that was killed keeps the status `started`.
create or replace function {{ ledger }}.end_run(run bigint, has_failed boolean) returns void
language plpgsql as $$
begin
    update {{ ledger }}.run set finished_ts = clock_timestamp() at time zone 'UTC', status_cd = case when has_failed then 'failed' else 'succeeded' end
    where load_info_sk = end_run.run;
end
$$;

create or replace function {{ ledger }}.register_tenant(name text) returns integer language plpgsql
as $$
declare
    key integer := {{ staging }}.tenant_key(name);
    holder text;
begin
    insert into {{ ledger }}.tenant values (key, name) on conflict do nothing;
    select tenant_cd into holder from {{ ledger }}.tenant where tenant_sk = key;
    if holder <> name then
        perform {{ staging }}.stop_on_collision('tenant', holder, name);
    end if;
    return key;
end
$$;
{% endmacro %}

{#- What `trialhouse sync` remembers of each tenant's drop folders. -#}
{% macro sync_tables_ddl() %}
{%- set ledger = trialhouse.schemas().ledger %}
-- One row for each content that a path has held.
create table if not exists {{ ledger }}.sync_file (
    tenant_sk integer not null,
    folder_nm text not null,
    path_hash text not null,
    file_sha256 text not null,
    -- The file's size and times, which spare hashing it again. NULL once other content has the path.
    stamp_txt text,
    -- Its modification time when it was first seen.
    modified_ts timestamp not null,
    overwrote_ind integer not null,
    -- The whole datasets that it gave. A later part of one of them is read together with it.
    dataset_txt text not null,
    -- A hash of the name and the date under which it was taken, and the --study. NULL until then.
    taken_hash text,
    study_id text,
    -- Only if nothing in it was read: the settings of that try.
    settings_hash text,
    primary key (tenant_sk, folder_nm, path_hash, file_sha256)
);

-- One row for each refusal of a transfer. It stands until `ended_ts`.
create table if not exists {{ ledger }}.sync_refusal (
    tenant_sk integer not null,
    folder_nm text not null,
    file_nm text not null,
    name_hash text not null,
    transfer_hash text not null,
    reason_txt text not null,
    -- The command that accepts the transfer, if one would.
    command_txt text,
    -- A hash of the settings, and of these streams up to this time. While it holds, the transfer is
    -- not read again. NULL if the cause may pass by itself.
    basis_hash text,
    stream_sks bigint[] not null,
    until_ts timestamp not null,
    refused_ts timestamp not null,
    ended_ts timestamp,
    ending_cd text check (ending_cd in ('mended', 'accepted', 'removed', 'superseded', 'dismissed')),
    ended_by_nm text,
    dismissal_txt text
);
{% endmacro %}

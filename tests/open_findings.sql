-- Warns while any finding is open. `trialhouse findings` lists the same rows.
{{ config(severity='warn') }}

select * from {{ ref('reported_finding') }}
where open_ind = 1

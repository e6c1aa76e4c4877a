{% macro migration_to_format_3() %}
{{ trialhouse.mark_lost_deliveries() }}
{% endmacro %}


{#-
    Format 2 knew a delivery whose rows were lost only by its reason, which a user could give too. An accepted loss
    was also in the name of dbt's role, and left its table no earlier row and no earlier delivery in force. Whatever
    does not show all of that stays a withdrawal, which `sync` does not undo.
-#}
{% macro mark_lost_deliveries() %}
{%- set ledger, landing = trialhouse.schemas().ledger, trialhouse.schemas().landing %}
do $$ begin alter table if exists {{ landing }}.delivery add column if not exists lost_ind integer; end $$;
do $$
declare
    loss record;
    stored regclass;
    has_rows boolean;
begin
    if to_regclass('{{ landing }}.delivery') is null or to_regclass('{{ ledger }}.run') is null then
        return;
    end if;
    for loss in
        select landing_table_nm as name, withdrawn_num as num from {{ landing }}.delivery
        where withdrawn_reason_txt = 'Its rows were lost.' and withdrawn_by_nm = any(array(select started_by_nm from {{ ledger }}.run))
        group by 1, 2
    loop
        continue when exists (
            select 1 from {{ landing }}.delivery
            where landing_table_nm = loss.name and load_info_sk < loss.num and (withdrawn_num > loss.num) is not false
        );
        stored := coalesce(
            to_regclass('{{ landing }}.' || loss.name || '{{ trialhouse.row_table("") }}'),
            to_regclass('{{ landing }}.' || replace(loss.name, 'dataset_block', 'dataset_part'))
        );
        continue when stored is null;
        execute format('select exists (select 1 from %s where load_info_sk < %s)', stored, loss.num) into has_rows;
        continue when has_rows;
        execute 'update {{ landing }}.delivery set lost_ind = 1 where landing_table_nm = $1 and withdrawn_num = $2' using loss.name, loss.num;
    end loop;
end $$;
{% endmacro %}

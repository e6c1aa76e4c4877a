{#- Why the entity can have no column of this name, if so. The SQL quotes no name, and carries its own beside the catalogue's. -#}
{% macro name_problem(e, column) %}
    {% if not modules.re.fullmatch('[a-z][a-z0-9_]{0,49}', column | string) %}
        {% do return('a name is up to 50 small letters, digits and _') %}
    {% elif column in e.key %}
        {% do return('it is part of the key') %}
    {% elif column in trialhouse.sql_keywords() %}
        {% do return('PostgreSQL reserves that word') %}
    {% elif column in trialhouse.bookkeeping_names() + trialhouse.working_names() or modules.re.search('^dbt_|_(sk|dk|code_descr)$', column) %}
        {% do return('trialhouse uses that name itself') %}
    {% endif %}
    {% do return(none) %}
{% endmacro %}


{#- What a feed, a live table, a dimension or a step between them holds beside an entity's columns. -#}
{% macro working_names() %}
    {% do return("
        age_num assigned_ind blinded_ind change_seq change_seq_txt changed_at changed_ts content_hash continues cursor_txt dataset_nm
        deleted deleted_ind delivered_study_id delivery_num does_log_agree edge_ts end_slice ended_at ended_ts first_slice first_ts from_ts
        has_log_ended has_owner held held_qty holder_rank input_kind_cd input_nm is_changed is_continued is_current is_held is_last
        is_latest is_merged is_overlap is_own is_present is_redated is_repeated is_settled is_sole is_whole is_withdrawn key_hash key_txt
        last_ts live_key logged_hash logged_ts lost_ind midway_ind next_full_ts next_ts other part_nm part_num period place_num previous_key
        previous_ts problem problems row_hash row_num row_problem row_qty scope_key sender_nm sent_hash sent_qty sent_ts settled_hash
        shrink_txt since_ts slice snapshot_row_id stated_ts stream_study_id strength study_id tenant to_ts turn_num unseen_ind
        version_valid_to_ts was_unseen was_withdrawn
    ".split()) %}
{% endmacro %}


{#- All that `pg_get_keywords()` does not call unreserved, and the system columns. -#}
{% macro sql_keywords() %}
    {% do return("
        all analyse analyze and any array as asc asymmetric authorization between bigint binary bit boolean both case cast char character
        check cmax cmin coalesce collate collation column concurrently constraint create cross ctid current_catalog current_date
        current_role current_schema current_time current_timestamp current_user dec decimal default deferrable desc distinct do else end
        except exists extract false fetch float for foreign freeze from full grant greatest group grouping having ilike in initially inner
        inout int integer intersect interval into is isnull join json json_array json_arrayagg json_exists json_object json_objectagg
        json_query json_scalar json_serialize json_table json_value lateral leading least left like limit localtime localtimestamp
        merge_action national natural nchar none normalize not notnull null nullif numeric offset on only or order out outer overlaps
        overlay placing position precision primary real references returning right row select session_user setof similar smallint some
        substring symmetric system_user table tableoid tablesample then time timestamp to trailing treat trim true union unique user using
        values varchar variadic verbose when where window with xmax xmin xmlattributes xmlconcat xmlelement xmlexists xmlforest
        xmlnamespaces xmlparse xmlpi xmlroot xmlserialize xmltable
    ".split()) %}
{% endmacro %}

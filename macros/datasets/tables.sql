{#- The landing tables of whole datasets, in the form of `input_tables`. models/staging/dataset/ describes their columns. -#}
{% macro dataset_tables() %}
    {% set landing = trialhouse.schemas().landing %}
    {% do return({
        landing ~ '.dataset_block': {
            'columns': {
                'stream_sk': 'bigint not null', 'layout_sk': 'bigint not null', 'tenant_sk': 'integer not null',
                'block_num': 'integer not null', 'study_id': 'text', 'row_ids': 'integer[] not null',
                'row_hashes': 'uuid[] not null', 'subject_ids': 'text[]', 'related_subject_ids': 'text[]', 'cell_txts': 'text[]',
            },
            'indexes': ['stream_sk, block_num'],
        },
        landing ~ '.dataset_layout': {
            'columns': {
                'layout_sk': 'bigint not null', 'load_info_sk': 'bigint not null', 'tenant_sk': 'integer not null',
                'dataset_nm': 'text', 'separator_txt': 'text', 'variable_nms': 'text[]',
            },
            'indexes': ['layout_sk'],
        },
        landing ~ '.dataset_part': {
            'columns': {
                'load_info_sk': 'bigint not null', 'tenant_sk': 'integer not null', 'part_num': 'integer not null',
                'row_offset_qty': 'bigint not null', 'file_nm': 'text', 'file_sha256': 'text', 'variable_nms': 'text[]',
                'row_ids': 'int4multirange', 'run_row_ids': 'integer[]', 'run_row_nums': 'integer[]', 'run_row_qtys': 'integer[]',
                'end_row_id': 'integer not null',
            },
            'indexes': ['load_info_sk'],
        },
        landing ~ '.declared_table': {
            'columns': {
                'tenant_sk': 'integer not null', 'dataset_nm': 'text', 'key_nms': 'text[]', 'table_nm': 'text',
                'key_column_nms': 'text[]', 'subject_column_nm': 'text', 'study_column_nm': 'text', 'file_nm': 'text',
            },
            'indexes': ['dataset_nm'],
        },
    }) %}
{% endmacro %}

anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: tenant
    description: |
      The legal owners of the data.
      Grain: one row per tenant.

      **Primary key:** `tenant_sk`
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [tenant_sk]
    data_tests:
      - primary_key:
          name: tenant_primary_key
          description: "{{ doc('test__primary_key') }}"
    columns:
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "The tenant's key: a 31-bit hash of `tenant_cd`."}
      - {name: tenant_cd, data_type: text, constraints: *required,
         description: "The tenant's name, as given to `load --tenant` or in a live table."}

  - name: code
    description: |
      The code lists, which all tenants share: the seeds, and any other code that the input uses.
      Grain: one row per domain and code.

      **Primary key:** `code_sk`
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [code_sk]
    data_tests:
      - primary_key:
          name: code_primary_key
          description: "{{ doc('test__primary_key') }}"
    columns:
      - {name: code_sk, data_type: integer, constraints: *required,
         description: "The code's key: a 31-bit hash of `domain_cd` and `cd`."}
      - {name: domain_cd, data_type: text, constraints: *required,
         description: "The list that the code is in: `relationship_type`, `join`, `checkpoint` or
           `source`."}
      - {name: cd, data_type: varchar(80), constraints: *required, description: "The code itself."}
      - {name: descr, data_type: varchar(250), constraints: *required,
         description: "The code in words. A code that the seeds lack is described by itself."}
      - {name: seeded_ind, data_type: integer,
         description: "1 if a seed has it. A tenant's role sees any other code only if one of its
           own tenants sent it."}

  - name: load_info
    description: |
      Where each row came from, and when the warehouse learned it.
      Grain: one row per delivery (one stream's part of a file), and one per dbt run.

      **Primary key:** `load_info_sk`

      **Foreign keys:**

      - `tenant_sk` to `tenant`
      - `source_code_sk` to `code`
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [load_info_sk]
    data_tests:
      - primary_key:
          name: load_info_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: load_info_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              tenant_sk: ref('tenant')
              source_code_sk: ref('code')
    columns:
      - {name: load_info_sk, data_type: bigint, constraints: *required,
         description: "The number of the delivery or run. Numbers rise in the order of arrival."}
      - {name: kind_cd, data_type: text, constraints: *required,
         description: "`full` or `change` for a delivery, `run` for a dbt run."}
      - {name: status_cd, data_type: text, constraints: *required,
         description: "`in force`, `replaced` or `withdrawn` for a delivery, `run` for a dbt run."}
      - {name: tenant_sk, data_type: integer,
         description: "The tenant that the delivery belongs to. NULL for a run, which serves all."}
      - {name: source_code_sk, data_type: integer,
         description: "The kind of input: a `code` of the domain `source`."}
      - {name: source_cd, data_type: text,
         description: "The kind of input as a code, such as `sdtm` or `feed`."}
      - {name: dataset_nm, data_type: text, description: "The dataset or feed that was delivered."}
      - {name: study_id, data_type: text,
         description: "The study that the delivery is filed under. NULL for a feed with no study."}
      - {name: file_nm, data_type: text, description: "The name of the delivered file, or input."}
      - {name: file_sha256, data_type: text,
         description: "The SHA-256 of the file's bytes, in hexadecimal."}
      - {name: row_qty, data_type: bigint, description: "How many rows landed."}
      - {name: as_of_ts, data_type: timestamp,
         description: "The source time that the delivery speaks for, in UTC."}
      - {name: loaded_ts, data_type: timestamp, constraints: *required,
         description: "Load time: when the delivery landed or the run began, in UTC."}
      - {name: loaded_by_nm, data_type: text, constraints: *required,
         description: "Who loaded the delivery or started the run."}
      - {name: withdrawn_ts, data_type: timestamp,
         description: "When the delivery was withdrawn, in UTC."}
      - {name: withdrawn_by_nm, data_type: text, description: "Who withdrew the delivery."}
      - {name: withdrawn_reason_txt, data_type: text,
         description: "Why the delivery was withdrawn."}
      - {name: invocation_id, data_type: text,
         description: "dbt's identifier of the run, as in its logs."}
      - {name: product_version, data_type: text,
         description: "The version of trialhouse that made the run."}
      - {name: reason_txt, data_type: text,
         description: "Why `trialhouse same` made the statement."}
      - {name: sender_nm, data_type: text,
         description: "The sender of the input that the delivery was taken from."}

  - name: stated_start
    description: |
      A missing `effective_from_dt` has a stand-in: the day of its version, or `effective_to_dt` if
      that is earlier. A date of that value is the stand-in unless it is listed here.
      Grain: one row per key, stated start that could be taken for the stand-in, and period.

      **Primary key:** `thing_sk`, `key_num`, `effective_from_dt`, `stated_from_ts`

      **Foreign keys:**

      - `tenant_sk` to `tenant`
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [thing_sk, key_num, effective_from_dt, stated_from_ts]
    data_tests:
      - primary_key:
          name: stated_start_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: stated_start_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              tenant_sk: ref('tenant')
    columns:
      - {name: thing_sk, data_type: bigint, constraints: *required,
         description: "The Sk of a thing of any kind, or of a link's first end."}
      - {name: key_num, data_type: bigint, constraints: *required,
         description: "A number made of all its keys, which tells the links of one end apart."}
      - {name: effective_from_dt, data_type: date, constraints: *required,
         description: "The start that the source stated."}
      - {name: stated_from_ts, data_type: timestamp, constraints: *required,
         description: "Source time: since when the source stated it."}
      - {name: stated_to_ts, data_type: timestamp,
         description: "Source time: until when. NULL while it does."}
      - {name: tenant_sk, data_type: integer, constraints: *required,
         description: "{{ doc('tenant_sk') }}"}

# The loader reads this file too. Under `meta`:
#   required  variables that the file must have, and that no row may leave blank
#   key       variables that name a row: two different rows for one key are refused
#   identity  for a dataset without such a key, the variables that the shrink check counts by
# Variables that are not listed land in the column `other`.
sources:
  - name: sdtm
    schema: "{{ var('trialhouse_schema_prefix', env_var('TRIALHOUSE_SCHEMA_PREFIX', '')) }}landing"
    description: >
      SDTM and SEND datasets as they were delivered, every value as text. Each is a view of a table
      that stores a row once however often it is sent, such as `sdtm_dm_row`.
    config:
      enabled: "{{ ('sdtm' in var('trialhouse_sources', ['sdtm'])) | as_bool }}"
      loaded_at_query: >
        select coalesce(max(loaded_ts), now() at time zone 'UTC') from {{ this.schema }}.delivery
        where landing_table_nm = '{{ this.identifier }}'
      freshness:
        warn_after: {count: 35, period: day}
    tables:
      - name: dm
        identifier: sdtm_dm
        description: Demographics. One row per subject and delivery.
        config:
          meta: {required: [usubjid], key: [usubjid]}
        columns:
          - {name: local_id_ind, data_type: integer, description: 1 where USUBJID names a person within this study only.}
          - name: studyid
          - name: usubjid
          - name: subjid
          - name: siteid
          - name: country
          - name: sex
          - name: race
          - name: ethnic
          - name: species
          - name: brthdtc
          - name: dthdtc
          - name: age
          - name: ageu
          - name: armcd
          - name: arm
          - name: actarmcd
          - name: actarm
          - name: armnrs
          - name: rficdtc
          - name: dmdtc
          - name: rfstdtc
          - name: rfendtc
          - name: rfpendtc
          - name: dthfl
          - name: agetxt
      - name: ds
        identifier: sdtm_ds
        description: Disposition. One row per event and delivery.
        config:
          # A transfer that adds EPOCH or DSCAT renames every milestone, and has lost none.
          meta: {required: [usubjid], identity: [usubjid, dsdecod]}
        columns:
          - name: studyid
          - name: usubjid
          - name: dsterm
          - name: dsdecod
          - name: dscat
          - name: epoch
          - name: dsstdtc
          - name: dsdtc
          - name: dsscat
      - name: pooldef
        identifier: sdtm_pooldef
        description: Pool definitions. One row per pool, member and delivery.
        config:
          meta: {required: [poolid, usubjid], key: [poolid, usubjid]}
        columns:
          - {name: local_id_ind, data_type: integer, description: 1 where USUBJID names an animal within this study only.}
          - name: studyid
          - name: poolid
          - name: usubjid
      - name: ta
        identifier: sdtm_ta
        description: Trial arms. One row per step of an arm and delivery.
        config:
          meta: {required: [armcd, taetord], key: [armcd, taetord]}
        columns:
          - name: studyid
          - name: armcd
          - name: arm
          - name: taetord
          - name: etcd
          - name: element
          - name: epoch
          - name: tabranch
          - name: tatrans
      - name: te
        identifier: sdtm_te
        description: Trial elements. One row per element and delivery.
        config:
          meta: {required: [etcd], key: [etcd]}
        columns:
          - name: studyid
          - name: etcd
          - name: element
          - name: testrl
          - name: teenrl
          - name: tedur
      - name: tv
        identifier: sdtm_tv
        description: Trial visits. One row per planned visit, arm and delivery.
        config:
          meta: {required: [visitnum], key: [visitnum, armcd]}
        columns:
          - name: studyid
          - name: visitnum
          - name: visit
          - name: visitdy
          - name: armcd
          - name: epoch
          - name: tvstrl
          - name: tvenrl
      - name: ts
        identifier: sdtm_ts
        description: Trial summary. One row per parameter value and delivery.
        config:
          meta: {required: [tsparmcd], identity: [studyid]}
        columns:
          - name: studyid
          - name: tsseq
          - name: tsgrpid
          - name: tsparmcd
          - name: tsval
      - name: relsub
        identifier: sdtm_relsub
        description: Related subjects. One row per relationship and delivery.
        config:
          meta: {identity: [usubjid, poolid, rsubjid]}
        columns:
          - {name: local_id_ind, data_type: integer, description: 1 where USUBJID and RSUBJID name people within this study only.}
          - name: studyid
          - name: usubjid
          - name: poolid
          - name: rsubjid
          - name: srel

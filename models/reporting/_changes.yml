anchors:
  - &tenant {name: tenant_cd, description: The tenant's name.}
  - &entity {name: entity_nm, description: "The thing or link, by the name of its feed."}
  - &key {name: key_txt, description: "The natural key within the study, its parts joined by ` / `."}
  - &key_parts {name: key_json, description: "The parts of that key, by column name."}
  - &source {name: source_cd, description: "The kind of input, such as `sdtm` or `live`."}
  - &file {name: file_nm, description: The delivered file. NULL for a live table.}

models:
  - name: history
    description: >
      Every version of every thing and link, in one shape. Also a function of `as_of`, which gives
      the history as it stood then.
      Grain: one row per version and study. A person or a resource can belong to several studies.
    columns:
      - *tenant
      - {name: study_id, description: The study. NULL for a person or resource that none names.}
      - *entity
      - *key
      - *key_parts
      - {name: attribute_json,
         description: "The attributes that have a value, less the arms for a blinded reader."}
      - {name: effective_from_dt, description: "{{ doc('stated_from_dt') }}"}
      - {name: effective_to_dt, description: "{{ doc('effective_to_dt') }}"}
      - {name: valid_from_ts, description: "{{ doc('valid_from_ts') }}"}
      - {name: valid_to_ts, description: When the source stopped holding it. NULL while it does.}
      - {name: study_period,
         description: "The source time in which the version belonged to the study: all of it, but
           for a person or a resource. `as_of` does not shorten it."}
      - *source
      - {name: delivery_num, description: "{{ doc('load_info_sk') }}"}
      - *file
      - {name: tenant_sk, description: "{{ doc('tenant_sk') }}"}
      - {name: thing_sk,
         description: "The thing's Sk, or that of a link's first end. A filter on it reads only
           those rows."}

  - name: change
    description: >
      What differs in each study since its last transfer but one. Also a function of `from_ts` and
      `to_ts`, for any two source times.
      Grain: one row per study, key and column that differs.
    columns:
      - *tenant
      - {name: study_id, description: "{{ doc('study_id') }}"}
      - *entity
      - *key
      - *key_parts
      - {name: change_cd, description: "`ADDED`, `REMOVED` or `CHANGED`, said of the key."}
      - {name: column_nm, description: The column. NULL for a key that came or went with no values.}
      - {name: old_value_txt, description: The value at the earlier time.}
      - {name: new_value_txt, description: The value at the later time.}
      - {name: changed_ts, description: The source time at which the new value began to hold.}
      - *source
      - {name: delivery_num,
         description: "The delivery that brought the new value or removed the key: a key of
           `load_info`. NULL where a change row, a live table or a lost link removed it."}
      - *file
      - {name: tenant_sk, description: "{{ doc('tenant_sk') }}"}

  - name: daily_change
    description: >
      How many things and links came, changed or went on each day. Pools are left out. Also a
      function of `as_of`, which stops at that time.
      Grain: one row per study, day, entity and kind of change.
    columns:
      - *tenant
      - {name: study_id, description: "{{ doc('study_id') }}"}
      - {name: changed_dt, description: "The day in source time, in UTC."}
      - *entity
      - {name: change_cd,
         description: "`ADDED` where a key came to the study, also after a gap, `REMOVED` where it
           left, and `CHANGED` where it got a new version in between."}
      - {name: key_qty,
         description: How many keys. Several new versions in a day with no gap count once.}
      - {name: tenant_sk, description: "{{ doc('tenant_sk') }}"}

  - name: reported_finding
    description: >
      `reporting.finding`: what was odd in the input, with its file and whether it still stands.
      Grain: one row per finding.
    columns:
      - *tenant
      - {name: study_id, description: "The study that it concerns, if that is just one."}
      - {name: kind_cd, description: The kind of finding.}
      - {name: kind_descr, description: The kind in words.}
      - {name: entity_nm, description: "The dataset, feed or entity that it concerns."}
      - {name: key_txt, description: The id of the row or thing.}
      - {name: column_nm, description: "The column, as the input names it."}
      - {name: value_txt, description: The value or values at fault.}
      - {name: row_num, description: The row's number in the file.}
      - {name: remedy_txt, description: What to do about it.}
      - {name: open_ind,
         description: 0 for a finding on a delivery that a later full delivery has followed.}
      - {name: delivery_num, description: "The delivery behind it: a key of `load_info`."}
      - *file
      - {name: as_of_ts, description: The source time of that delivery.}
      - {name: study_ids,
         description: "All the studies that it concerns. For a person or a resource, those that now
           link to it."}

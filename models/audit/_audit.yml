models:
  - name: finding
    description: |
      What was odd in the input, where, and what to do about it. A finding on a delivered value stays
      while its delivery is in force. The others go once their cause has.
      Grain: one row per thing that was odd.

      **Primary key:** `finding_sk`

      **Foreign keys:**

      {{ doc('foreign_keys__origin') }}
    constraints:
      - {type: primary_key, warn_unsupported: false, columns: [finding_sk]}
    data_tests:
      - primary_key:
          name: finding_primary_key
          description: "{{ doc('test__primary_key') }}"
      - foreign_keys:
          name: finding_foreign_keys
          description: "{{ doc('test__foreign_keys') }}"
          arguments:
            references:
              load_info_sk: ref('load_info')
              tenant_sk: ref('tenant')
    config:
      access: public
      contract: {enforced: true}
    columns:
      - {name: finding_sk, data_type: bigint, constraints: &required [{type: not_null, warn_unsupported: false}], description: A hash of what was found and where.}
      - {name: kind_cd, data_type: text, constraints: *required, description: "The kind of finding, from the seed `finding_kind`."}
      - {name: kind_descr, data_type: text, description: The kind of finding in words.}
      - {name: entity_nm, data_type: text, description: "The dataset, feed or entity that it concerns."}
      - {name: study_id, data_type: text, description: "The study that it concerns, if one."}
      - {name: key_txt, data_type: text, description: The id of the row or thing that it concerns.}
      - {name: column_nm, data_type: text, description: "The column that it concerns, as the input names it."}
      - {name: value_txt, data_type: text, description: The value or values at fault.}
      - {name: row_num, data_type: bigint, description: The row's number in the delivered file.}
      - {name: remedy_txt, data_type: text, description: What to do about it.}
      - {name: load_info_sk, data_type: bigint, description: The delivery behind it. NULL for a problem in a live table.}
      - {name: tenant_sk, data_type: integer, constraints: *required, description: The tenant whose input it is.}
      - {name: blinded_ind, data_type: integer, description: "{{ doc('blinded_ind') }}"}

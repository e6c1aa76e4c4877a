anchors:
  - &required [{type: not_null, warn_unsupported: false}]

models:
  - name: calendar_dimension
    description: |
      The days from 1900 to 2099, which all tenants share.
      Grain: one row per day.

      **Primary key:** `calendar_dk`
    constraints:
      - type: primary_key
        warn_unsupported: false
        columns: [calendar_dk]
    data_tests:
      - primary_key:
          name: calendar_dimension_primary_key
          description: "{{ doc('test__primary_key') }}"
    columns:
      - {name: calendar_dk, data_type: integer, constraints: *required,
         description: "The day as a number, such as 20240325."}
      - {name: calendar_dt, data_type: date, constraints: *required, description: "The day itself."}
      - {name: year_num, data_type: smallint, constraints: *required, description: "Its year."}
      - {name: quarter_num, data_type: smallint, constraints: *required,
         description: "Its quarter, from 1 to 4."}
      - {name: month_num, data_type: smallint, constraints: *required,
         description: "Its month, from 1 to 12."}
      - {name: day_num, data_type: smallint, constraints: *required,
         description: "Its day of the month."}
      - {name: iso_year_num, data_type: smallint, constraints: *required,
         description: "The year of its ISO 8601 week."}
      - {name: iso_week_num, data_type: smallint, constraints: *required,
         description: "Its ISO 8601 week."}
      - {name: weekday_num, data_type: smallint, constraints: *required,
         description: "1 for Monday, up to 7 for Sunday."}
      - {name: month_nm, data_type: text, constraints: *required,
         description: "Its month, in English."}
      - {name: weekday_nm, data_type: text, constraints: *required,
         description: "Its day of the week, in English."}

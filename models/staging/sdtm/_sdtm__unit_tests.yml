unit_tests:
  - name: dm_gives_no_arm_for_a_code_that_is_none
    config: &in_use
      enabled: "{{ ('sdtm' in var('trialhouse_sources', ['sdtm'])) | as_bool }}"
    description: SDTM 3.2 says in the arm's code why there is no arm. The reason is kept.
    model: stg_sdtm__dm
    given:
      - input: source('sdtm', 'dm')
        format: csv
        rows: |
          usubjid,armcd,actarmcd,armnrs,rficdtc,rfstdtc,rfpendtc,dthfl
          dosed,A,A,,2020-01,2020-01-09,2020-02,Y
          failed,A,Scrnfail,,,,,
          waits,NOTASSGN,NOTASSGN,,,,,
          other,A,UNPLAN,,,,,
          later,,,NOT ASSIGNED,,,,
    expect:
      format: csv
      rows: |
        subject_id,arm_cd,actual_arm_cd,no_arm_reason_cd,screen_failure_ind,death_ind,effective_from_dt,effective_to_dt
        dosed,A,A,,0,1,2020-01-01,2020-02-29
        failed,,,SCREEN FAILURE,1,,,
        waits,,,NOT ASSIGNED,0,,,
        other,A,,UNPLANNED TREATMENT,0,,,
        later,,,NOT ASSIGNED,0,,,

  - name: ds_rows_that_share_a_key_keep_every_subcategory
    config: *in_use
    description: DSSCAT is no part of a milestone's key.
    model: stg_sdtm__study_subject_milestone
    given:
      - input: source('sdtm', 'ds')
        format: csv
        rows: |
          usubjid,dsdecod,dsscat,dsstdtc,dsdtc
          both,COMPLETED,STUDY TREATMENT,2020-06-01,
          both,COMPLETED,STUDY PARTICIPATION,2020-06-01,
          mixed,COMPLETED,DRUG,2020-06,
          mixed,COMPLETED,,2020-06,
          plain,DEATH,,,2020-07-02
    expect:
      format: csv
      rows: |
        subject_id,subcategory_cd,milestone_dtc,effective_from_dt
        both,STUDY PARTICIPATION; STUDY TREATMENT,2020-06-01,2020-06-01
        mixed,(none); DRUG,2020-06,2020-06-01
        plain,,,2020-07-02

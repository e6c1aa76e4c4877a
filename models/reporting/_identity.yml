anchors:
  - &tenant {name: tenant_cd, description: The tenant's name.}

models:
  - name: person
    description: >
      Which ids are the same person or animal, by the `SAME_AS` statements that hold. Also a function
      of `as_of`.
      Grain: one row per id that was known by then.
    columns:
      - *tenant
      - {name: biologic_entity_id, description: An id of a person or animal.}
      - {name: person_id, description: The first of all that being's ids in byte order.}

  - name: study_identity
    description: >
      Which ids are the same study, by the `SAME_AS` statements that hold. Also a function of `as_of`.
      Grain: one row per id that was known by then.
    columns:
      - *tenant
      - {name: study_id, description: "An id of a study, such as its `STUDYID` or its NCT number."}
      - {name: main_study_id, description: The first of all that study's ids in byte order.}

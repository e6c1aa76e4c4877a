sources:
  - name: ctms
    description: The trial management system, as it is replicated into this database.
    tables:
      - {name: study, description: One row per study.}
      - {name: patient, description: One row per patient.}
      - {name: enrollment, description: One row per patient and study.}
      - {name: audit_log, description: One row per change to a patient or an enrolment.}

models:
  - {name: base_ctms__enrollment_log, description: "The log's enrolments, with their keys."}
  - {name: stg_ctms__study, description: One row per study.}
  - {name: stg_ctms__person, description: One row per person.}
  - {name: stg_ctms__person_log, description: One row per change to a person.}
  - {name: stg_ctms__subject, description: One row per subject.}
  - {name: stg_ctms__subject_log, description: One row per change to a subject.}
  - {name: stg_ctms__link, description: One row per subject and the person who it is.}
  - {name: stg_ctms__link_log, description: One row per change to such a link.}

sources:
  - name: fhir
    description: FHIR R4 resources, from a server or from files.
    tables:
      - {name: resource, description: One row per resource.}

models:
  - {name: base_fhir__resource, description: "One row per resource, with an id."}
  - {name: base_fhir__reference, description: One row per reference from one resource to another.}
  - {name: stg_fhir__study, description: One row per ResearchStudy.}
  - {name: stg_fhir__person, description: "One row per Patient, with no name or address."}
  - {name: stg_fhir__subject, description: One row per ResearchSubject.}
  - {name: stg_fhir__link, description: One row per ResearchSubject and its Patient.}
  - {name: stg_fhir__same, description: One row per pair of Patients who are one person.}

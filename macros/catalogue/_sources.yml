macros:
  - name: uses
    description: Whether the var `trialhouse_sources` lists a built-in source. By default it lists all.
    arguments:
      - {name: source, type: string, description: "`sdtm`, `table`, `usdm`, `ctgov`, `feed` or `live`."}

  - name: has_datasets
    description: Whether the project has the models of whole datasets, which `sdtm` and `table` need.

  - name: ref_if_used
    description: The `ref` of a staging model, or none if `trialhouse_sources` and the inputs leave it out.
    arguments:
      - {name: staging_model, type: string, description: "Its name, such as `stg_sdtm__arm`."}

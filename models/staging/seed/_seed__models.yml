models:
  - name: stg_seed__checkpoint
    description: &merged >
      One row per key of the seed of this name, after the host's seed that `trialhouse_seeds` names
      has added, replaced and removed rows. The models read it in the seed's place.
  - {name: stg_seed__dataset_key, description: *merged}
  - {name: stg_seed__finding_kind, description: *merged}
  - {name: stg_seed__join_type, description: *merged}
  - {name: stg_seed__relationship_type, description: *merged}
  - {name: stg_seed__safe_when_blinded, description: *merged}
  - {name: stg_seed__source, description: *merged}
  - {name: stg_seed__status_term, description: *merged}

-- One row per key of the seed, with the host's rows added, put in place or taken out.
{{ merge_seeds('checkpoint') }}

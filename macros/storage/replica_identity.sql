{#-
    PostgreSQL refuses to update or delete from a published table that has neither a primary key nor
    another replica identity. So each table of ours with no key is identified by its whole row, which
    costs nothing unless `wal_level` is logical. A model's table has a key.
-#}
{% macro give_replica_identities() %}
do $$ declare keyless regclass; begin
    for keyless in
        select pg_class.oid
        from {{ trialhouse.register_home() }}.made_object as made
        inner join ({{ trialhouse.catalog_objects() }}) as held on {{ trialhouse.is_on_record('held') }}
        inner join pg_class on held.object_id = pg_class.oid and held.arguments_txt = ''
        where
            relkind = 'r' and relreplident = 'd' and pg_has_role(relowner, 'usage')
            and not exists (select from pg_index where indrelid = pg_class.oid and indisprimary)
    loop
        {% if not trialhouse.schemas().aside %}
        perform pg_advisory_xact_lock({{ trialhouse.lock_id('runs') }});
        {% endif %}
        execute format('alter table %s replica identity full', keyless);
    end loop;
end $$;
{% endmacro %}

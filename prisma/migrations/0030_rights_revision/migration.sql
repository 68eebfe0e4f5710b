CREATE TABLE "RightsChange" (
    "id" BIGSERIAL NOT NULL,
    "mark" DECIMAL(40,0) NOT NULL,

    CONSTRAINT "RightsChange_pkey" PRIMARY KEY ("id")
);

-- One row for a transaction. A counter in a single row would make all who change rights wait for each other.
CREATE FUNCTION note_rights_change() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  IF current_setting('meshwright.rights_changed', true) IS DISTINCT FROM 'yes' THEN
    INSERT INTO "RightsChange" (mark) VALUES (1 + (random() * 1e15)::bigint);
    PERFORM set_config('meshwright.rights_changed', 'yes', true);
  END IF;
  RETURN NULL;
END $$;

CREATE TRIGGER rights AFTER INSERT OR UPDATE OR DELETE ON "Account" FOR EACH ROW EXECUTE FUNCTION note_rights_change();
CREATE TRIGGER rights AFTER INSERT OR UPDATE OR DELETE ON "Team" FOR EACH ROW EXECUTE FUNCTION note_rights_change();
CREATE TRIGGER rights AFTER INSERT OR UPDATE OR DELETE ON "Role" FOR EACH ROW EXECUTE FUNCTION note_rights_change();
CREATE TRIGGER rights AFTER INSERT OR UPDATE OR DELETE ON "RoleAssignment" FOR EACH ROW EXECUTE FUNCTION note_rights_change();
CREATE TRIGGER rights AFTER INSERT OR UPDATE OR DELETE ON "Deputy" FOR EACH ROW EXECUTE FUNCTION note_rights_change();
CREATE TRIGGER rights AFTER INSERT OR DELETE ON "Ownership" FOR EACH ROW EXECUTE FUNCTION note_rights_change();
CREATE TRIGGER rights_updated AFTER UPDATE ON "Ownership" FOR EACH ROW
  WHEN (OLD IS DISTINCT FROM NEW) EXECUTE FUNCTION note_rights_change();
CREATE TRIGGER rights AFTER DELETE ON "Location" FOR EACH ROW EXECUTE FUNCTION note_rights_change();
CREATE TRIGGER rights_updated AFTER UPDATE ON "Location" FOR EACH ROW
  WHEN (OLD.trust IS DISTINCT FROM NEW.trust) EXECUTE FUNCTION note_rights_change();

-- Groups and the owners of domains are in the catalog.
CREATE TRIGGER rights AFTER UPDATE OF "catalogRevision" ON "Installation" FOR EACH ROW EXECUTE FUNCTION note_rights_change();

CREATE TYPE stage AS ENUM ('lead', 'customer', 'lost');

CREATE TABLE companies (
  id serial PRIMARY KEY,
  name varchar(60) NOT NULL UNIQUE,
  stage stage NOT NULL DEFAULT 'lead'
);
COMMENT ON TABLE companies IS 'Those that we sell to, or hope to';

CREATE TABLE contacts (
  id bigserial PRIMARY KEY,
  company_id integer NOT NULL REFERENCES companies ON DELETE CASCADE,
  email text CHECK (email LIKE '%@%'),
  changed_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX contacts_by_email ON contacts (lower(email));

CREATE TABLE calls (
  contact_id bigint REFERENCES contacts,
  called_on date,
  minutes real,
  PRIMARY KEY (contact_id, called_on)
);

CREATE FUNCTION touch() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.changed_at = now(); RETURN NEW; END';
CREATE TRIGGER touch BEFORE UPDATE ON contacts FOR EACH ROW EXECUTE FUNCTION touch();

CREATE VIEW customers AS
  SELECT name, email FROM companies JOIN contacts ON company_id = companies.id WHERE stage = 'customer';

INSERT INTO companies (name, stage) VALUES ('Acme', 'customer'), ('Globex', 'lead');
INSERT INTO contacts (company_id, email) VALUES (1, 'ada@example.com'), (2, 'bo@example.com');
INSERT INTO calls VALUES (1, '2026-03-02', 12.5);

-- An installation that has been started before has built-in entities. Its upgrade must widen nobody's access.
ALTER TABLE "Installation" ADD "teamReads" boolean NOT NULL DEFAULT false;
UPDATE "Installation" SET "teamReads" = NOT EXISTS (SELECT FROM "Entity") AND NOT EXISTS (SELECT FROM "Token");

ALTER TABLE "ComponentState" ADD "additions" text[] DEFAULT '{}';
ALTER TABLE "Acl" ADD "audience" text;
ALTER TABLE "Grant" ADD "unmasked" boolean NOT NULL DEFAULT false;
ALTER TABLE "AccessRequest" ADD "unmasked" boolean NOT NULL DEFAULT false;

CREATE TABLE "GrantMember" (
  "id" uuid PRIMARY KEY,
  "grantId" uuid NOT NULL REFERENCES "Grant",
  "person" text NOT NULL,
  "startedAt" timestamptz(3) NOT NULL,
  "endedAt" timestamptz(3)
);
CREATE INDEX ON "GrantMember" ("grantId", "person");

CREATE TABLE "Login" (
  "id" uuid PRIMARY KEY,
  "person" text NOT NULL,
  "port" text NOT NULL,
  "product" text NOT NULL,
  "environment" text NOT NULL,
  "adapterId" text NOT NULL,
  "user" text,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  "expiresAt" timestamptz(3) NOT NULL,
  "irrevocable" boolean NOT NULL DEFAULT false,
  "endedBy" text,
  "endedAt" timestamptz(3),
  "failures" integer NOT NULL DEFAULT 0,
  "error" text,
  "dueAt" timestamptz(3)
);
CREATE INDEX ON "Login" ("person");
CREATE INDEX ON "Login" ("dueAt") WHERE "dueAt" IS NOT NULL;

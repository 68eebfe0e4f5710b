CREATE TYPE "TokenKind" AS ENUM ('admin', 'session', 'personal', 'service');
ALTER TABLE "Token"
  ADD "kind" "TokenKind" NOT NULL DEFAULT 'admin',
  ADD "scope" text[] DEFAULT '{}',
  ADD "createdBy" text NOT NULL DEFAULT 'user:admin',
  ADD "expiresAt" timestamptz(3);
CREATE INDEX ON "Token" ("subject");

CREATE TABLE "Account" (
  "id" uuid PRIMARY KEY,
  "ref" text NOT NULL UNIQUE,
  "issuer" text,
  "subject" text,
  "email" text NOT NULL,
  "displayName" text,
  "active" boolean NOT NULL DEFAULT true,
  "claimGroups" text[] DEFAULT '{}',
  "scim" jsonb,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  UNIQUE ("issuer", "subject")
);

CREATE TABLE "Team" (
  "id" uuid PRIMARY KEY,
  "ref" text NOT NULL UNIQUE,
  "displayName" text NOT NULL,
  "externalId" text,
  "members" text[] DEFAULT '{}'
);
CREATE INDEX ON "Team" USING gin ("members");

CREATE TABLE "Role" ("name" text PRIMARY KEY, "permissions" text[]);

CREATE TABLE "RoleAssignment" (
  "id" uuid PRIMARY KEY,
  "subject" text NOT NULL,
  "role" text NOT NULL,
  "domain" text NOT NULL,
  "product" text NOT NULL,
  "environment" text NOT NULL,
  UNIQUE ("subject", "role", "domain", "product", "environment")
);

CREATE TABLE "Ownership" (
  "product" text PRIMARY KEY,
  "system" text COLLATE "C",
  "owner" text,
  "developers" text,
  "domain" text,
  "origin" text
);
CREATE INDEX ON "Ownership" ("owner");
CREATE INDEX ON "Ownership" ("developers");
CREATE INDEX ON "Ownership" ("system");

-- Products that exist already are owned as the catalog says, or else as their last descriptor did.
INSERT INTO "Ownership"
SELECT 'urn:dmb:dp:' || replace(split_part(ref, '/', 2), '.', ':'), ref,
  coalesce(fields #>> '{relations.systemownedby,0}', fields #>> '{relations.ownedby,0}'),
  fields #>> '{relations.developedby,0}', split_part(fields #>> '{relations.partof,0}', '/', 2), origin
FROM "Entity" WHERE active AND kind = 'system' ON CONFLICT DO NOTHING;
INSERT INTO "Ownership" (product, owner)
SELECT key, CASE WHEN owner ILIKE 'group:%' THEN 'group' ELSE 'user' END || ':default/' || lower(regexp_replace(owner, '^.*[:/]', ''))
FROM "Product" WHERE EXISTS (SELECT FROM "DeploymentUnit" WHERE "productId" = "Product".id AND revision > 0)
ON CONFLICT DO NOTHING;

CREATE TABLE "SignIn" (
  "hash" text PRIMARY KEY,
  "userCode" text UNIQUE,
  "subject" text,
  "expiresAt" timestamptz(3) NOT NULL
);

CREATE TABLE "SigningKey" (
  "id" uuid PRIMARY KEY,
  "publicKey" jsonb NOT NULL,
  "sealedKey" text NOT NULL,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  "retiredAt" timestamptz(3)
);

CREATE UNLOGGED TABLE "RateWindow" ("name" text PRIMARY KEY, "count" integer NOT NULL, "endsAt" timestamptz(3) NOT NULL);

-- Only administrators could add locations so far, so each stays trusted with what it holds.
ALTER TABLE "Location" ADD "trust" text[] DEFAULT '{}', ADD "trustFirstRead" boolean NOT NULL DEFAULT true;
UPDATE "Location" SET "settled" = false, "requested" = "requested" + 1;

ALTER TABLE "Plan" ADD "sponsor" text, ADD "reviewedBy" text, ADD "approved" boolean, ADD "reviewNote" text;

ALTER TABLE "Event" ADD "outcome" text NOT NULL DEFAULT 'succeeded';
UPDATE "Event" SET "outcome" = 'failed' WHERE data->>'status' IN ('failed', 'refused', 'invalid') OR type = 'location.failed';
CREATE INDEX ON "Event" ("actor", "id");

ALTER TYPE "TokenKind" ADD VALUE 'assistant';
ALTER TABLE "Token" ADD "parentId" uuid;
CREATE INDEX ON "Token" ("parentId");

ALTER TABLE "RoleAssignment"
  ADD "subdomains" boolean NOT NULL DEFAULT false,
  DROP CONSTRAINT "RoleAssignment_subject_role_domain_product_environment_key",
  ADD UNIQUE ("subject", "role", "domain", "product", "environment", "subdomains");

CREATE INDEX ON "Account" (lower("email"));
CREATE INDEX ON "Account" (lower("scim" ->> 'userName'));

-- A second account of somebody whom SCIM has deactivated ends too, with its tokens, roles and grants.
WITH ended AS (
  UPDATE "Account" used SET "active" = false
  WHERE "active" AND "scim" IS NULL AND EXISTS (
    SELECT FROM "Account" gone WHERE NOT gone."active" AND gone."subject" IS NULL
      AND lower(used."email") IN (lower(gone."email"), lower(gone."scim" ->> 'userName'))
  ) RETURNING "ref", replace("ref", ':default/', ':') AS "subject"
), roles AS (
  DELETE FROM "RoleAssignment" WHERE "subject" IN (SELECT "ref" FROM ended)
), deputies AS (
  DELETE FROM "Deputy" WHERE "subject" IN (SELECT "ref" FROM ended)
), grants AS (
  UPDATE "Grant" SET "status" = 'revoking', "endedBy" = 'system:meshwright', "endNote" = "identity" || ' was deactivated', "warnAt" = NULL
  WHERE lower("identity") IN (SELECT "subject" FROM ended) AND "status" IN ('granting', 'active') AND NOT "locked"
  RETURNING "aclId"
), acls AS (
  UPDATE "Acl" SET "dueAt" = now() WHERE "id" IN (SELECT "aclId" FROM grants)
) UPDATE "Token" SET "revokedAt" = now() WHERE "subject" IN (SELECT "subject" FROM ended) AND "revokedAt" IS NULL;

CREATE TABLE "OAuthClient" (
  "id" uuid PRIMARY KEY,
  "name" text NOT NULL,
  "redirectUris" text[],
  "secretHash" text,
  "expiresAt" timestamptz(3)
);

CREATE TYPE "OAuthSecretKind" AS ENUM ('code', 'access', 'refresh');

CREATE TABLE "OAuthSecret" (
  "hash" text PRIMARY KEY,
  "kind" "OAuthSecretKind" NOT NULL,
  "tokenId" uuid NOT NULL,
  "clientId" text NOT NULL,
  "resource" text NOT NULL,
  "scope" text[],
  "redirectUri" text,
  "codeChallenge" text,
  "expiresAt" timestamptz(3) NOT NULL,
  "usedAt" timestamptz(3)
);
CREATE INDEX ON "OAuthSecret" ("expiresAt");

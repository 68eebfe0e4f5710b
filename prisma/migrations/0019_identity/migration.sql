ALTER TYPE "TokenKind" ADD VALUE 'assistant';
ALTER TABLE "Token" ADD "parentId" uuid;
CREATE INDEX ON "Token" ("parentId");

ALTER TABLE "RoleAssignment"
  ADD "subdomains" boolean NOT NULL DEFAULT false,
  DROP CONSTRAINT "RoleAssignment_subject_role_domain_product_environment_key",
  ADD UNIQUE ("subject", "role", "domain", "product", "environment", "subdomains");

CREATE INDEX ON "Account" (lower("email"));
CREATE INDEX ON "Account" (lower("scim" ->> 'userName'));

-- A second account of somebody whom SCIM has deactivated ends too.
WITH ended AS (
  UPDATE "Account" used SET "active" = false
  WHERE "active" AND "scim" IS NULL AND EXISTS (
    SELECT FROM "Account" gone WHERE NOT gone."active" AND gone."subject" IS NULL
      AND lower(used."email") IN (lower(gone."email"), lower(gone."scim" ->> 'userName'))
  ) RETURNING replace("ref", ':default/', ':') AS "subject"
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

CREATE TABLE "Installation" ("id" uuid PRIMARY KEY);
INSERT INTO "Installation" VALUES (gen_random_uuid());

CREATE TABLE "EncryptionKey" ("id" text PRIMARY KEY);

CREATE TABLE "Event" (
  "id" bigserial PRIMARY KEY,
  "position" bigint UNIQUE,
  "type" text NOT NULL,
  "actor" text NOT NULL,
  "subject" text NOT NULL,
  "data" jsonb NOT NULL,
  "at" timestamptz(3) NOT NULL DEFAULT now()
);
CREATE INDEX ON "Event" ("subject", "position");

CREATE FUNCTION announce_events() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_notify('meshwright_events', "subject") FROM added;
  RETURN NULL;
END $$;
CREATE TRIGGER announce AFTER INSERT ON "Event" REFERENCING NEW TABLE AS added
  FOR EACH STATEMENT EXECUTE FUNCTION announce_events();

-- Gives positions to the committed events that have none. Callers take turns, so positions appear in rising order.
CREATE FUNCTION number_events() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  IF NOT EXISTS (SELECT FROM "Event" WHERE "position" IS NULL) THEN RETURN; END IF;
  PERFORM pg_advisory_xact_lock(hashtext('meshwright.events'));
  UPDATE "Event" SET "position" = next."position"
  FROM (
    SELECT "id", (SELECT coalesce(max("position"), 0) FROM "Event") + row_number() OVER (ORDER BY "id") AS "position"
    FROM "Event" WHERE "position" IS NULL
  ) next
  WHERE "Event"."id" = next."id";
END $$;

-- Unlogged, because a lease is worth nothing after the database has crashed.
CREATE UNLOGGED TABLE "Lease" (
  "name" text,
  "slot" integer,
  "holder" uuid NOT NULL,
  "expiresAt" timestamptz(3) NOT NULL,
  PRIMARY KEY ("name", "slot")
);

CREATE TABLE "IdempotencyKey" (
  "actor" text,
  "key" text,
  "fingerprint" text NOT NULL,
  "rowId" uuid NOT NULL,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  PRIMARY KEY ("actor", "key")
);
CREATE INDEX ON "IdempotencyKey" ("createdAt");

CREATE TABLE "Token" (
  "id" uuid PRIMARY KEY,
  "hash" text NOT NULL UNIQUE,
  "name" text NOT NULL,
  "subject" text NOT NULL,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  "revokedAt" timestamptz(3)
);

CREATE TABLE "Product" (
  "id" uuid PRIMARY KEY,
  "key" text NOT NULL UNIQUE,
  "externalId" text NOT NULL,
  "name" text NOT NULL,
  "owner" text,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now()
);

CREATE TABLE "Descriptor" ("hash" text PRIMARY KEY, "text" text NOT NULL);

CREATE TYPE "ValidationMode" AS ENUM ('sync', 'async');
CREATE TABLE "TechAdapter" (
  "id" uuid PRIMARY KEY,
  "templateId" text NOT NULL,
  "environment" text NOT NULL,
  "url" text NOT NULL,
  "name" text,
  "description" text,
  "headerNames" text[],
  "sealedHeaders" text,
  "concurrency" integer,
  "validation" "ValidationMode" NOT NULL DEFAULT 'sync',
  "properties" jsonb NOT NULL DEFAULT '{}',
  UNIQUE ("environment", "templateId")
);

CREATE TYPE "UnitStatus" AS ENUM ('undeployed', 'deploying', 'deployed', 'partial', 'failed');
CREATE TABLE "DeploymentUnit" (
  "id" uuid PRIMARY KEY,
  "productId" uuid NOT NULL REFERENCES "Product",
  "environment" text NOT NULL,
  "revision" integer NOT NULL DEFAULT 0,
  "status" "UnitStatus" NOT NULL DEFAULT 'undeployed',
  "descriptorHash" text REFERENCES "Descriptor",
  "version" text,
  UNIQUE ("productId", "environment")
);

-- What users and adapters wrote is kept as json, not jsonb, which reorders keys and refuses some characters.
CREATE TYPE "ComponentStatus" AS ENUM ('deployed', 'failed', 'unknown', 'removed');
CREATE TABLE "ComponentState" (
  "id" uuid PRIMARY KEY,
  "unitId" uuid NOT NULL REFERENCES "DeploymentUnit",
  "key" text NOT NULL,
  "componentId" text NOT NULL,
  "name" text NOT NULL,
  "kind" text,
  "adapterId" text NOT NULL,
  "status" "ComponentStatus" NOT NULL,
  "descriptorHash" text NOT NULL REFERENCES "Descriptor",
  "revision" integer NOT NULL,
  "provisionedHash" text REFERENCES "Descriptor",
  "sealedResult" text,
  "sealedInfo" text,
  "publicInfo" json,
  "error" json,
  "dataRemoved" boolean NOT NULL DEFAULT false,
  "updatedAt" timestamptz(3) NOT NULL,
  UNIQUE ("unitId", "key")
);
CREATE INDEX ON "ComponentState" ("adapterId");

CREATE TYPE "Operation" AS ENUM ('deploy', 'undeploy', 'rollback', 'reconcile');
CREATE TYPE "PlanStatus" AS ENUM ('validating', 'ready', 'invalid');
CREATE TABLE "Plan" (
  "id" uuid PRIMARY KEY,
  "number" serial UNIQUE,
  "unitId" uuid NOT NULL REFERENCES "DeploymentUnit",
  "operation" "Operation" NOT NULL,
  "status" "PlanStatus" NOT NULL,
  "baseRevision" integer NOT NULL,
  "descriptorHash" text REFERENCES "Descriptor",
  "version" text,
  "goal" json NOT NULL,
  "resumesId" uuid,
  "changes" json NOT NULL,
  "steps" json NOT NULL,
  "calls" json NOT NULL,
  "findings" json NOT NULL,
  "createdBy" text NOT NULL,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now()
);
CREATE INDEX ON "Plan" ("unitId", "number");
CREATE INDEX ON "Plan" ("id") WHERE "status" = 'validating';

CREATE TYPE "DeploymentStatus" AS ENUM ('pending', 'running', 'succeeded', 'failed', 'cancelled', 'refused');
CREATE TABLE "Deployment" (
  "id" uuid PRIMARY KEY,
  "number" serial UNIQUE,
  "planId" uuid NOT NULL UNIQUE REFERENCES "Plan",
  "unitId" uuid NOT NULL REFERENCES "DeploymentUnit",
  "status" "DeploymentStatus" NOT NULL DEFAULT 'pending',
  "began" boolean NOT NULL DEFAULT false,
  "good" boolean NOT NULL DEFAULT false,
  "rollbackOnFailure" boolean NOT NULL DEFAULT false,
  "rollbackId" uuid,
  "sealedLatestEnriched" text,
  "error" json,
  "createdBy" text NOT NULL,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  "cancelRequestedAt" timestamptz(3),
  "endedAt" timestamptz(3)
);
CREATE INDEX ON "Deployment" ("unitId", "number");
CREATE UNIQUE INDEX "one_active_deployment" ON "Deployment" ("unitId") WHERE "status" IN ('pending', 'running');

CREATE TYPE "TaskAction" AS ENUM ('provision', 'unprovision');
CREATE TYPE "TaskStatus" AS ENUM ('pending', 'running', 'done', 'failed', 'skipped', 'cancelled');
CREATE TABLE "Task" (
  "id" uuid PRIMARY KEY,
  "deploymentId" uuid NOT NULL REFERENCES "Deployment",
  "position" integer NOT NULL,
  "stage" integer NOT NULL,
  "after" integer[],
  "action" "TaskAction" NOT NULL,
  "key" text NOT NULL,
  "componentId" text NOT NULL,
  "name" text NOT NULL,
  "adapterId" text NOT NULL,
  "descriptorHash" text NOT NULL REFERENCES "Descriptor",
  "removeData" boolean NOT NULL,
  "status" "TaskStatus" NOT NULL DEFAULT 'pending',
  "token" text,
  "unsettledUntil" timestamptz(3),
  "reason" text,
  "error" json,
  "logSize" integer NOT NULL DEFAULT 0,
  "startedAt" timestamptz(3),
  "endedAt" timestamptz(3),
  UNIQUE ("deploymentId", "position")
);
CREATE INDEX ON "Task" ("unsettledUntil") WHERE "unsettledUntil" IS NOT NULL;

CREATE TABLE "TaskLog" (
  "id" bigserial PRIMARY KEY,
  "taskId" uuid NOT NULL REFERENCES "Task",
  "digest" text NOT NULL,
  "at" timestamptz(3) NOT NULL,
  "level" text NOT NULL,
  "message" text NOT NULL,
  "phase" text,
  UNIQUE ("taskId", "digest")
);

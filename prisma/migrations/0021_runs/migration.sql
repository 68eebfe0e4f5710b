CREATE TABLE "Workload" (
  "id" uuid PRIMARY KEY,
  "unitId" uuid NOT NULL REFERENCES "DeploymentUnit",
  "key" text NOT NULL,
  "externalId" text NOT NULL,
  "name" text NOT NULL,
  "product" text NOT NULL,
  "environment" text NOT NULL,
  "adapterId" text NOT NULL,
  "deployed" boolean NOT NULL DEFAULT true,
  "runnable" boolean NOT NULL,
  "trigger" json NOT NULL,
  "after" text[],
  "refreshes" text[],
  "nextTickAt" timestamptz(3),
  "coveredUntil" timestamptz(3),
  "pausedBy" text,
  "pausedAt" timestamptz(3),
  UNIQUE ("unitId", "key")
);
CREATE INDEX ON "Workload" ("environment", "key");
CREATE INDEX ON "Workload" ("nextTickAt");
CREATE INDEX ON "Workload" USING gin ("after");
CREATE INDEX ON "Workload" USING gin ("refreshes");

CREATE TABLE "Run" (
  "id" uuid PRIMARY KEY,
  "number" serial NOT NULL UNIQUE,
  "workloadId" uuid NOT NULL REFERENCES "Workload",
  "cause" text NOT NULL,
  "status" text NOT NULL DEFAULT 'queued',
  "windowFrom" timestamptz(3),
  "windowTo" timestamptz(3),
  "backfillId" uuid,
  "originAt" timestamptz(3) NOT NULL,
  "causedBy" uuid,
  "deploymentId" uuid,
  "externalId" text,
  "attempts" integer NOT NULL DEFAULT 0,
  "token" text,
  "deadline" timestamptz(3),
  "waitingFor" text,
  "outcome" json,
  "error" json,
  "logSize" integer NOT NULL DEFAULT 0,
  "createdBy" text NOT NULL,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  "dueAt" timestamptz(3),
  "startedAt" timestamptz(3),
  "cancelRequestedAt" timestamptz(3),
  "endedAt" timestamptz(3),
  UNIQUE ("workloadId", "externalId")
);
CREATE INDEX ON "Run" ("workloadId", "number");
CREATE INDEX ON "Run" ("backfillId") WHERE "backfillId" IS NOT NULL;
CREATE INDEX ON "Run" ("externalId") WHERE "externalId" IS NOT NULL;
CREATE INDEX ON "Run" ("endedAt");
CREATE INDEX ON "Run" ("workloadId") WHERE "endedAt" IS NULL;
-- Runs of one workload never overlap.
CREATE UNIQUE INDEX ON "Run" ("workloadId") WHERE "dueAt" IS NOT NULL;

CREATE TABLE "RunLog" (
  "id" bigserial PRIMARY KEY,
  "runId" uuid NOT NULL REFERENCES "Run" ON DELETE CASCADE,
  "digest" text NOT NULL,
  "at" timestamptz(3) NOT NULL,
  "level" text NOT NULL,
  "message" text NOT NULL,
  "phase" text,
  UNIQUE ("runId", "digest")
);

CREATE TABLE "Refresh" (
  "environment" text NOT NULL,
  "key" text NOT NULL,
  "refreshedAt" timestamptz(3) NOT NULL,
  "runId" uuid NOT NULL,
  PRIMARY KEY ("environment", "key")
);

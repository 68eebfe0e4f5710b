-- What the sweeper, the metrics and the lists look for among rows that pile up. A status that is an enum gets a whole
-- index, since Prisma compares it in a way that no partial index serves.
CREATE INDEX ON "Deployment" ("status");
CREATE INDEX ON "Plan" ("unitId", "baseRevision");
CREATE INDEX ON "Task" ("endedAt") WHERE "logSize" > 0;
CREATE INDEX ON "Grant" ("status");
CREATE INDEX ON "AccessRequest" ("dueAt") WHERE "dueAt" IS NOT NULL;
CREATE INDEX ON "AccessRequest" ("number") WHERE "status" = 'pending';
CREATE INDEX ON "AccessRequest" ("createdBy", "number");
CREATE INDEX ON "AccessRequest" USING gin ("identities") WITH (fastupdate = off);
CREATE INDEX ON "Hook" ("requestId") WHERE "status" = 'waiting';
CREATE INDEX ON "Acl" ("dueAt") WHERE "dueAt" IS NOT NULL;
CREATE INDEX ON "Delivery" ("dueAt") WHERE "dueAt" IS NOT NULL;
CREATE INDEX ON "Delivery" ("createdAt");
CREATE INDEX ON "Rollout" ("dueAt") WHERE "dueAt" IS NOT NULL;
CREATE INDEX ON "Evaluation" ("id") WHERE "status" = 'running';
CREATE INDEX ON "Evaluation" ("createdAt");
CREATE INDEX ON "Upgrade" ("status");
CREATE INDEX ON "TemplateRun" ("endedAt");
CREATE INDEX ON "TemplateRun" ("endedAt") WHERE "sealed" IS NOT NULL;
CREATE INDEX ON "TemplateRun" ("createdBy", "number");
CREATE INDEX ON "Run" ("status", "number");
CREATE INDEX ON "DriftCheck" ("endedAt");
CREATE INDEX ON "DriftCheck" ("unitId", "revision", "number") WHERE "status" IN ('in-sync', 'drifted');
CREATE INDEX ON "ReverseProvisioning" ("endedAt");
CREATE INDEX ON "PolicyResult" ("at") WHERE NOT "latest";
CREATE INDEX ON "PolicyResult" ("id") WHERE "latest";
CREATE INDEX ON "PolicyResult" ("resource", "id");
CREATE INDEX ON "Notification" ("at");
CREATE INDEX ON "Token" ("kind", "expiresAt");

-- The audit's filters and its search.
CREATE INDEX ON "Event" ("type", "id");
CREATE INDEX ON "Event" ((("at" AT TIME ZONE 'UTC')::date), "id");
CREATE INDEX ON "Event" ("outcome", "id") WHERE "outcome" <> 'succeeded';
CREATE INDEX ON "Event" ("id") WHERE "actor" <> 'system:meshwright';
CREATE INDEX ON "Event" ("subject", "id") WHERE NOT "subject" LIKE '________-____-____-____-____________';
CREATE INDEX ON "Event" (left("data" ->> 'product', 500), "id") WHERE "data" ->> 'product' IS NOT NULL;
CREATE INDEX ON "Event" (
  left(coalesce(
    "data" ->> 'name', "data" ->> 'policy', "data" ->> 'role', "data" ->> 'target', "data" ->> 'template',
    "data" ->> 'source', "data" ->> 'host', "data" ->> 'adapter'
  ), 500)
) WHERE coalesce(
  "data" ->> 'name', "data" ->> 'policy', "data" ->> 'role', "data" ->> 'target', "data" ->> 'template',
  "data" ->> 'source', "data" ->> 'host', "data" ->> 'adapter'
) IS NOT NULL;
ANALYZE "Event";

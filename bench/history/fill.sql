-- The settled past of an installation with 20 products, over 80 days. It has :events events, and a tenth as many rows
-- in each other table that grows. The oldest 60 events are the only ones of their actor, type, outcome and product.
CREATE TEMPORARY TABLE unit AS SELECT n, gen_random_uuid() AS id, 'urn:dmb:dp:past:p' || n || ':0' AS key FROM generate_series(0, 19) n;
CREATE TEMPORARY TABLE past AS
SELECT p.n, gen_random_uuid() AS id, unit.id AS unit, unit.key, 'user:u' || p.n % 30 AS who,
  now() - interval '80 days' * (1 - p.n / (:events / 10.0)) - interval '1 hour' AS at
FROM generate_series(1, :events / 10) p (n) JOIN unit ON unit.n = p.n % 20 ORDER BY p.n;

INSERT INTO "Product" (id, key, "externalId", name) SELECT id, key, key, 'Past ' || n FROM unit;
INSERT INTO "DeploymentUnit" (id, "productId", environment, revision) SELECT id, id, 'production', :events FROM unit;
INSERT INTO "Descriptor" (hash, text) VALUES ('past', '{}');
INSERT INTO "Plan" (id, "unitId", operation, status, "baseRevision", goal, changes, steps, calls, findings, "createdBy", "createdAt")
SELECT id, unit, 'deploy', 'ready', n, '{}', '[]', '[]', '[]', '[]', who, at FROM past;
INSERT INTO "Deployment" (id, "planId", "unitId", status, began, "createdBy", "createdAt", "endedAt")
SELECT id, id, unit, 'succeeded', true, who, at, at FROM past;
INSERT INTO "Task" (id, "deploymentId", position, stage, after, action, key, "componentId", name, "adapterId", "descriptorHash", "removeData", status, "logSize", "startedAt", "endedAt")
SELECT id, id, 0, 0, '{}', 'provision', key, key, 'a', 'past', 'past', false, 'done', 1, at, at FROM past;

INSERT INTO "AccessRequest" (id, "unitId", status, target, "targetName", ports, "aclIds", identities, consumers, reason, answers, fields, "displayFields", "createdBy", "createdAt")
SELECT id, unit, 'rejected', key, 'a', '{}', '{}', ARRAY[who], '{}', '', '{}', '{}', '[]', who, at FROM past;
INSERT INTO "Hook" (id, "requestId", position, status, deadline) SELECT id, id, 0, 'rejected', at FROM past;
INSERT INTO "Login" (id, person, port, product, environment, "adapterId", "expiresAt", "endedAt")
SELECT id, who, key, key, 'production', 'past', at, at FROM past;
INSERT INTO "Token" (id, kind, hash, name, subject, "expiresAt") SELECT id, 'personal', id, 'past', who, at FROM past;
INSERT INTO "Notification" (type, title, text, link, recipients, at) SELECT 'past', '', '', '', ARRAY[who], at FROM past;
INSERT INTO "Delivery" (id, channel, target, payload, status, "dueAt") SELECT id, 'email', who, '{}', 'delivered', NULL FROM past;
INSERT INTO "Evaluation" (id, purpose, status, request, "createdBy") SELECT id, 'preview', 'done', '{}', who FROM past;
INSERT INTO "DriftCheck" (id, "unitId", status, revision, "createdBy", "endedAt") SELECT id, unit, 'unknown', n, who, now() FROM past;
INSERT INTO "TemplateVersion" (digest, ref, version, document, files) VALUES ('past', 'template:default/past', '1', '{}', '');
INSERT INTO "TemplateRun" (id, digest, status, answers, steps, "createdBy", "endedAt") SELECT id, 'past', 'succeeded', '{}', '[]', who, at FROM past;
INSERT INTO "Policy" (id, key, name, status, version, rule, "updatedAt") SELECT id, 'past', 'past', 'draft', 1, '{}', now() FROM unit WHERE n = 0;
INSERT INTO "PolicyResult" ("policyId", version, resource, product, environment, outcome, judgement, latest, at)
SELECT (SELECT id FROM unit WHERE n = 0), 1, key, key, 'production', 'passed', '{}', false, at FROM past;
INSERT INTO "TaskLog" ("taskId", digest, at, level, message) SELECT id, '', at, 'info', '' FROM past;
INSERT INTO "ComponentState" (id, "unitId", key, "componentId", name, "adapterId", status, "descriptorHash", revision, "provisionedHash", "updatedAt")
SELECT id, id, key || ':a', key || ':a', 'a', 'past', 'deployed', 'past', 1, 'past', now() FROM unit;
INSERT INTO "Acl" (id) SELECT id FROM unit;
INSERT INTO "Grant" (id, "aclId", identity, status, source, reason, "approvedBy", "startedAt", "endedAt")
SELECT id, unit, who, 'expired', 'request', '', '{}', at, at FROM past;
INSERT INTO "Workload" (id, "unitId", key, "externalId", name, product, environment, "adapterId", runnable, trigger, after, refreshes)
SELECT id, id, key || ':w', key || ':w', 'w', key, 'production', 'past', false, '{}', '{}', '{}' FROM unit;
INSERT INTO "Run" (id, "workloadId", cause, status, "originAt", "createdBy", "createdAt", "endedAt")
SELECT id, unit, 'manual', 'succeeded', at, who, at, at FROM past;
INSERT INTO "RunLog" ("runId", digest, at, level, message) SELECT id, '', at, 'info', '' FROM past;

INSERT INTO "Event" (type, actor, subject, outcome, data, at)
SELECT 'waiver.granted', 'user:founder', id, 'denied', '{"product": "urn:dmb:dp:past:first:0", "name": "Pioneer"}', now() - interval '81 days'
FROM past WHERE n <= 60;
INSERT INTO "Event" (type, actor, subject, data, at)
SELECT CASE step WHEN 1 THEN 'deployment.requested' WHEN 10 THEN 'deployment.ended' ELSE 'task.ended' END,
  CASE step WHEN 1 THEN who ELSE 'system:meshwright' END, md5(id::text)::uuid,
  CASE step WHEN 1 THEN jsonb_build_object('product', key, 'environment', 'production') ELSE '{"status": "done"}' END, at
FROM past, generate_series(1, 10) step ORDER BY n, step;
SELECT number_events();
UPDATE "Bookmark" SET position = (SELECT max(position) FROM "Event") WHERE reader IN ('notifier', 'shaper');

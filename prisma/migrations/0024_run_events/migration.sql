-- The events that go with retention.runs.
CREATE INDEX ON "Event" ("at") WHERE "type" IN ('run.started', 'run.retrying', 'run.ended');

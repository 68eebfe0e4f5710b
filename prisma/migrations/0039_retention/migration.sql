-- What retention looks for: plans by their age, and a person's later query on the same port.
CREATE INDEX ON "Plan" ("createdAt");
CREATE INDEX ON "Event" ("subject", "actor", "id") WHERE "type" = 'data.queried';

-- A call goes on while PostgreSQL recovers from a crash, so its lease must outlast that.
ALTER TABLE "Lease" SET LOGGED;

-- As a key, the holder cannot change while a transaction has the row FOR KEY SHARE, and the lease can still be renewed.
CREATE UNIQUE INDEX "Lease_holder_key" ON "Lease" ("holder");

ALTER TABLE "Acl" ADD COLUMN "waitingFor" text;

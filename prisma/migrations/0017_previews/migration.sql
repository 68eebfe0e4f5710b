ALTER TABLE "TechAdapter" ADD "additions" text[] DEFAULT ARRAY[]::text[];

ALTER TABLE "Plan" ADD "hazards" text[] DEFAULT ARRAY[]::text[], ADD "sealedReviewedDrops" text;

ALTER TABLE "Task" ADD "forgotten" boolean NOT NULL DEFAULT false;

-- Nothing says what these plans would delete, and they can still be run.
UPDATE "Plan" SET hazards = ARRAY['destroys-data']
WHERE goal ->> 'removeData' = 'true' AND json_array_length(calls) > 0
  AND NOT EXISTS (SELECT FROM "Deployment" WHERE "planId" = "Plan".id);

ALTER TABLE "DatasetName"
  ADD COLUMN "namespace" TEXT,
  ADD COLUMN "dataset" TEXT,
  DROP CONSTRAINT "DatasetName_pkey",
  ADD CONSTRAINT "DatasetName_pkey" PRIMARY KEY ("unitId", "key", "name");

ALTER TABLE "Contract"
  ADD COLUMN "guardianStatus" TEXT NOT NULL DEFAULT 'unguarded',
  ADD COLUMN "runStatus" TEXT,
  ADD COLUMN "runVerdicts" JSON;
UPDATE "Contract" SET "guardianStatus" = status;

-- Makes one state of what guardians and runs say. Either can show a violation, and runs speak alone where no guardian does.
CREATE FUNCTION settle_contract(contract uuid, actor text, summary text) RETURNS boolean LANGUAGE sql AS $$
  SELECT set_contract_status(id, CASE
    WHEN "runStatus" = 'violated' OR "guardianStatus" = 'unguarded' AND guardians = '{}' THEN coalesce("runStatus", "guardianStatus")
    ELSE "guardianStatus" END, actor, summary)
  FROM "Contract" WHERE id = contract
$$;

-- It says whether the guardians' state has changed.
CREATE FUNCTION set_guardian_status(contract uuid, next text, actor text, summary text) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
  UPDATE "Contract" SET "guardianStatus" = next, "dueAt" = now() WHERE id = contract AND "guardianStatus" <> next;
  IF NOT FOUND THEN RETURN false; END IF;
  PERFORM settle_contract(contract, actor, summary);
  RETURN true;
END $$;

-- Stores a guardian's report in one round trip. It says whether the contract must be looked at again.
CREATE OR REPLACE FUNCTION record_report(contract uuid, policy uuid, judgement json, actor text, summary text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE it "Contract"; verdict text := judgement->>'outcome'; changed boolean;
BEGIN
  UPDATE "Contract" SET "lastReportAt" = clock_timestamp() WHERE id = contract RETURNING * INTO STRICT it;
  UPDATE "PolicyResult" SET latest = false WHERE "policyId" = policy AND environment = it.environment AND resource = it.key AND latest;
  INSERT INTO "PolicyResult" ("policyId", version, resource, product, environment, outcome, judgement, at)
  SELECT id, version, it.key, it.product, it.environment, verdict, judgement, it."lastReportAt" FROM "Policy" WHERE id = policy;
  -- With several guardians, the contract holds only while all of them say so.
  changed := set_guardian_status(contract, CASE WHEN EXISTS (
    SELECT FROM "PolicyResult" r WHERE r."policyId" = ANY(it."policyIds") AND r.environment = it.environment AND r.resource = it.key
    AND r.latest AND r.outcome = 'failed') THEN 'violated' ELSE 'compliant' END, actor, summary);
  -- The report may overrule a port's lateness.
  RETURN changed OR it."runStatus" IS NOT DISTINCT FROM 'violated';
END $$;

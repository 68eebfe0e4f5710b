CREATE TABLE "ComplianceCount" (
  "at" timestamptz(3) PRIMARY KEY,
  "compliant" integer NOT NULL,
  "violating" integer NOT NULL,
  "other" integer NOT NULL
);

CREATE TABLE "Location" (
  "id" uuid PRIMARY KEY,
  "target" text NOT NULL UNIQUE,
  "requested" integer NOT NULL DEFAULT 1,
  "completed" integer NOT NULL DEFAULT 0,
  "removing" boolean NOT NULL DEFAULT false,
  "commits" jsonb NOT NULL DEFAULT '{}',
  "settled" boolean NOT NULL DEFAULT false,
  "repositories" text[],
  "changed" integer NOT NULL DEFAULT 0,
  "error" text,
  "findings" json NOT NULL DEFAULT '[]',
  "syncedAt" timestamptz(3),
  "nextSyncAt" timestamptz(3) NOT NULL DEFAULT now(),
  "createdBy" text NOT NULL
);

CREATE TYPE "Standing" AS ENUM ('defined', 'orphaned', 'builtIn');

-- References compare as bytes, so that their order is the same on every server. Rows stay uncompressed while they fit
-- a page, because filters read them.
CREATE TABLE "Entity" (
  "id" uuid PRIMARY KEY,
  "number" bigserial,
  "ref" text COLLATE "C" NOT NULL,
  "kind" text NOT NULL,
  "standing" "Standing" NOT NULL,
  "active" boolean NOT NULL,
  "locationId" uuid REFERENCES "Location" ON DELETE SET NULL,
  "origin" text NOT NULL,
  "file" text NOT NULL,
  "commit" text,
  "source" text NOT NULL,
  "digest" text NOT NULL,
  "document" text NOT NULL,
  "etag" text NOT NULL,
  "readFindings" json NOT NULL,
  "verdict" text NOT NULL,
  "defaults" jsonb NOT NULL,
  "relations" jsonb NOT NULL,
  "findings" json NOT NULL,
  "violates" boolean NOT NULL,
  "title" text NOT NULL,
  "fields" jsonb NOT NULL,
  "spelled" jsonb NOT NULL,
  "words" tsvector NOT NULL,
  UNIQUE ("ref", "locationId")
) WITH (toast_tuple_target = 8160);
CREATE UNIQUE INDEX "one_active_entity" ON "Entity" ("ref") WHERE "active";
CREATE INDEX ON "Entity" ("kind", "ref") WHERE "active";
CREATE INDEX ON "Entity" ("locationId");
CREATE INDEX ON "Entity" ("ref") WHERE "standing" = 'orphaned';
-- Every query scans an index's pending list, so it is kept short.
CREATE INDEX ON "Entity" USING gin ("fields" jsonb_path_ops) WITH (gin_pending_list_limit = 512);
CREATE INDEX ON "Entity" USING gin ("words") WITH (gin_pending_list_limit = 256);

CREATE TABLE "Relation" (
  "source" text COLLATE "C",
  "type" text COLLATE "C",
  "target" text COLLATE "C",
  PRIMARY KEY ("source", "type", "target")
);
CREATE INDEX ON "Relation" ("target");

CREATE TABLE "Unassessed" ("ref" text COLLATE "C" PRIMARY KEY);

CREATE TABLE "Release" (
  "id" uuid PRIMARY KEY,
  "system" text NOT NULL,
  "systemName" text NOT NULL,
  "minor" integer NOT NULL,
  "snapshot" integer,
  "descriptors" jsonb NOT NULL,
  "formerDescriptors" jsonb NOT NULL DEFAULT '{}',
  "failures" json NOT NULL,
  "commits" json NOT NULL,
  "createdBy" text NOT NULL,
  "createdAt" timestamptz(3) NOT NULL DEFAULT now(),
  UNIQUE ("system", "minor")
);
CREATE UNIQUE INDEX "one_snapshot" ON "Release" ("system") WHERE "snapshot" IS NOT NULL;

CREATE FUNCTION refuse_change_of_release() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE 'A release cannot be changed';
END $$;
CREATE TRIGGER "immutable" BEFORE UPDATE OR DELETE ON "Release"
  FOR EACH ROW WHEN (OLD."snapshot" IS NULL) EXECUTE FUNCTION refuse_change_of_release();

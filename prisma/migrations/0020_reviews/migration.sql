-- A review that its author replaces is kept, with its answers.
ALTER TABLE "Comment" ADD "replacedAt" timestamptz(3);
DROP INDEX "Comment_subject_author_idx";
CREATE UNIQUE INDEX "Comment_subject_author_idx" ON "Comment" ("subject", "author") WHERE "rating" IS NOT NULL AND "replacedAt" IS NULL;

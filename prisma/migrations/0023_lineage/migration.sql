CREATE TABLE "LineageReport" (
    "unitId" UUID NOT NULL,
    "key" TEXT NOT NULL,
    "origin" TEXT NOT NULL,
    "descriptorHash" TEXT,
    "lineage" TEXT NOT NULL,
    "seenAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "LineageReport_pkey" PRIMARY KEY ("unitId","key","origin")
);

CREATE TABLE "LineageDocument" (
    "unitId" UUID NOT NULL,
    "environment" TEXT NOT NULL,
    "product" TEXT NOT NULL,
    "liveHash" TEXT NOT NULL,
    "ports" TEXT[],
    "reads" TEXT[],
    "document" TEXT NOT NULL,
    "digest" TEXT NOT NULL,

    CONSTRAINT "LineageDocument_pkey" PRIMARY KEY ("unitId")
);

CREATE INDEX "LineageDocument_environment_idx" ON "LineageDocument"("environment");

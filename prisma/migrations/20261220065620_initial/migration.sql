-- CreateSchema
CREATE SCHEMA IF NOT EXISTS "public";

-- CreateTable
CREATE TABLE "corridors" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "lengthM" DOUBLE PRECISION NOT NULL,
    "line" TEXT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,
    "updatedAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "corridors_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "depots" (
    "corridorId" TEXT NOT NULL,
    "position" INTEGER NOT NULL,
    "id" TEXT NOT NULL,
    "lat" DOUBLE PRECISION NOT NULL,
    "lon" DOUBLE PRECISION NOT NULL,
    "uavs" INTEGER NOT NULL,
    "elevationAmslM" DOUBLE PRECISION,

    CONSTRAINT "depots_pkey" PRIMARY KEY ("corridorId","position")
);

-- CreateTable
CREATE TABLE "vehicles" (
    "id" TEXT NOT NULL,
    "heardAt" TIMESTAMP(3) NOT NULL,
    "report" JSON NOT NULL,

    CONSTRAINT "vehicles_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "plans" (
    "id" TEXT NOT NULL,
    "corridorId" TEXT NOT NULL,
    "corridorName" TEXT NOT NULL,
    "line" TEXT NOT NULL,
    "depots" JSON NOT NULL,
    "options" JSON NOT NULL,
    "result" JSON NOT NULL,
    "terrainFolder" TEXT,
    "createdAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "plans_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "patrols" (
    "id" TEXT NOT NULL,
    "planId" TEXT NOT NULL,
    "requestHash" TEXT NOT NULL,
    "status" TEXT NOT NULL,
    "startedAt" TIMESTAMP(3) NOT NULL,
    "endedAt" TIMESTAMP(3),
    "commitNumber" INTEGER NOT NULL,
    "view" JSON NOT NULL,
    "zones" JSON NOT NULL,
    "state" TEXT NOT NULL,

    CONSTRAINT "patrols_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "rounds" (
    "patrolId" TEXT NOT NULL,
    "number" INTEGER NOT NULL,
    "gaps" JSON NOT NULL,

    CONSTRAINT "rounds_pkey" PRIMARY KEY ("patrolId","number")
);

-- CreateTable
CREATE TABLE "revisions" (
    "patrolId" TEXT NOT NULL,
    "number" INTEGER NOT NULL,
    "body" JSON NOT NULL,

    CONSTRAINT "revisions_pkey" PRIMARY KEY ("patrolId","number")
);

-- CreateTable
CREATE TABLE "coverage" (
    "patrolId" TEXT NOT NULL,
    "round" INTEGER NOT NULL,
    "zone" INTEGER NOT NULL,
    "vehicleId" TEXT NOT NULL,
    "at" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "coverage_pkey" PRIMARY KEY ("patrolId","round","zone")
);

-- CreateTable
CREATE TABLE "events" (
    "sequence" INTEGER NOT NULL,
    "patrolId" TEXT NOT NULL,
    "severity" TEXT NOT NULL,
    "body" JSON NOT NULL,
    "acknowledgedAt" TIMESTAMP(3),

    CONSTRAINT "events_pkey" PRIMARY KEY ("sequence")
);

-- CreateIndex
CREATE INDEX "plans_createdAt_idx" ON "plans"("createdAt");

-- CreateIndex
CREATE INDEX "patrols_startedAt_idx" ON "patrols"("startedAt");

-- CreateIndex
CREATE INDEX "patrols_status_idx" ON "patrols"("status");

-- CreateIndex
CREATE INDEX "events_patrolId_sequence_idx" ON "events"("patrolId", "sequence");

-- CreateIndex
CREATE INDEX "events_severity_acknowledgedAt_sequence_idx" ON "events"("severity", "acknowledgedAt", "sequence");

-- AddForeignKey
ALTER TABLE "depots" ADD CONSTRAINT "depots_corridorId_fkey" FOREIGN KEY ("corridorId") REFERENCES "corridors"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "plans" ADD CONSTRAINT "plans_corridorId_fkey" FOREIGN KEY ("corridorId") REFERENCES "corridors"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "patrols" ADD CONSTRAINT "patrols_planId_fkey" FOREIGN KEY ("planId") REFERENCES "plans"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "rounds" ADD CONSTRAINT "rounds_patrolId_fkey" FOREIGN KEY ("patrolId") REFERENCES "patrols"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "revisions" ADD CONSTRAINT "revisions_patrolId_fkey" FOREIGN KEY ("patrolId") REFERENCES "patrols"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "coverage" ADD CONSTRAINT "coverage_patrolId_fkey" FOREIGN KEY ("patrolId") REFERENCES "patrols"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "events" ADD CONSTRAINT "events_patrolId_fkey" FOREIGN KEY ("patrolId") REFERENCES "patrols"("id") ON DELETE CASCADE ON UPDATE CASCADE;

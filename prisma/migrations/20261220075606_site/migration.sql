-- CreateTable
CREATE TABLE "site" (
    "id" INTEGER NOT NULL,
    "epoch" INTEGER NOT NULL,
    "holder" TEXT,
    "url" TEXT,

    CONSTRAINT "site_pkey" PRIMARY KEY ("id")
);

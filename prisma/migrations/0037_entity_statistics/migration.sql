-- No plan depends on these columns, and ANALYZE, which follows each large sync, would sort every one of them.
ALTER TABLE "Entity"
  ALTER "source" SET STATISTICS 0,
  ALTER "document" SET STATISTICS 0,
  ALTER "etag" SET STATISTICS 0,
  ALTER "verdict" SET STATISTICS 0,
  ALTER "defaults" SET STATISTICS 0,
  ALTER "relations" SET STATISTICS 0,
  ALTER "spelled" SET STATISTICS 0,
  ALTER "title" SET STATISTICS 0;

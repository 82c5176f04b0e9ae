# Compares Graft with Neo4j, as README.md here describes. COMPARE names query files, if not all.
.PHONY: compare-neo4j

compare-neo4j: build $(CLIENTS)/neo4j.done $(CLIENTS)/python/driver.done
	$(CLIENTS)/python/driver/bin/python -B -u drivers/compare/compare.py --graft bin/graft --jars $(CLIENTS)/neo4j $(COMPARE)

$(CLIENTS)/neo4j.done: drivers/compare/neo4j/pom.xml
	rm -rf $(basename $@)
	mvn --batch-mode --quiet -f $< dependency:copy-dependencies -DincludeScope=runtime -DoutputDirectory="$(CURDIR)/$(basename $@)"
	touch $@

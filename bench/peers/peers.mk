# Installs the graph systems that Graft is measured beside.
BENCH_PEERS += bin/bench/python.done bin/bench/neo4j.done

bin/bench/python.done: bench/peers/python.txt $(PIP).done
	$(install-python)
	ln -sfn "$$($(basename $@)/bin/python -c 'import falkordb_bin; print(falkordb_bin.__path__[0])')/bin" $(@D)/falkordb
	touch $@

# The launcher is compiled, so that Neo4j's start does not include that.
bin/bench/neo4j.done: drivers/compare/neo4j/Serve.java $(CLIENTS)/neo4j.done
	mkdir -p $(basename $@)
	ln -sfn "$(CURDIR)/$(CLIENTS)/neo4j" $(basename $@)/jars
	javac --release 17 -proc:none -cp '$(CLIENTS)/neo4j/*' -d $(basename $@)/classes $<
	touch $@

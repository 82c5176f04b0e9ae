# Installs the graph systems that Graft is measured beside.
BENCH_PEERS += bin/bench/python.done

bin/bench/python.done: bench/peers/python.txt $(PIP).done
	$(install-python)
	ln -sfn "$$($(basename $@)/bin/python -c 'import falkordb_bin; print(falkordb_bin.__path__[0])')/bin" $(@D)/falkordb
	touch $@

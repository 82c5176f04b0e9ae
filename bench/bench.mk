# Measures Graft beside other systems, which are installed under bin/bench.
# BENCH holds flags, such as BENCH="--only writes,reads".
.PHONY: bench bench-quick bin/bench/bench

BENCH_PEERS := bin/bench/etcd
-include bench/peers/peers.mk

bench: build bin/bench/bench $(BENCH_PEERS)
	bin/bench/bench $(BENCH)

bench-quick: build bin/bench/bench $(BENCH_PEERS)
	bin/bench/bench --quick $(BENCH)

bin/bench/bench:
	CGO_ENABLED=0 go build -C bench -o ../$@ .

# Its module has no code, and only pins the server, so that tests and linters need not fetch it.
bin/bench/etcd: bench/peers/etcd/go.mod
	CGO_ENABLED=0 go build -C $(<D) -o "$(CURDIR)/$@" go.etcd.io/etcd/server/v3

PREFIX ?= /usr/local

# Tools are installed on first use, each into a folder named by its version, and so
# stay out of go.mod.
BUF           := bin/tools/v1.75.0/buf
GEN_GO        := bin/tools/v1.36.12/protoc-gen-go
GEN_GRPC      := bin/tools/v1.6.2/protoc-gen-go-grpc
GOLANGCI_LINT := bin/tools/v2.12.2/golangci-lint

$(BUF):           PACKAGE := github.com/bufbuild/buf/cmd/buf
$(GEN_GO):        PACKAGE := google.golang.org/protobuf/cmd/protoc-gen-go
$(GEN_GRPC):      PACKAGE := google.golang.org/grpc/cmd/protoc-gen-go-grpc
$(GOLANGCI_LINT): PACKAGE := github.com/golangci/golangci-lint/v2/cmd/golangci-lint

# Each module of protobuf files, as NAME=FOLDER, and the recorded schema of the one named in $$module.
PROTO_MODULES := api=api peer=replication/internal/proto
PROMISED      := internal/promises/testdata/$${module%=*}.binpb

GENERATE := PATH="$(CURDIR)/$(dir $(GEN_GO)):$(CURDIR)/$(dir $(GEN_GRPC)):$$PATH" $(BUF) generate

.DEFAULT_GOAL := build
.PHONY: build run test test-drivers tck chaos microbench generate baselines lint lint-go lint-python lint-proto lint-generated lint-module dist install clean

include drivers/clients.mk drivers/compare/compare.mk
include internal/console/console.mk
include bench/bench.mk

build:
	CGO_ENABLED=0 go build -o bin/graft ./cmd/graft
	CGO_ENABLED=0 go build -o bin/graft-node ./cmd/node

run: build
	bin/graft cluster up --example

# RACE=1 adds the race detector, which needs a C compiler. Nothing else does. It would
# add many minutes to the packages that match UNRACED: those that start processes or load
# whole data sets, and the parsers and the query engine, which other packages' tests run under it.
UNRACED := /(internal/(e2e|cli|promises|cypher.*|exchange/.+)|jepsen-lite|storage/snapshot)$$

# LONG=1 adds the slow tests: planted bugs, whole data sets, long races, the largest inputs, and the benchmarks' own.
# Tests often wait for elections, so more run at once than there are cores. Vet is left to make lint,
# since it would analyse every dependency again for each kind of build.
GO_TEST := go test -vet=off -timeout 15m $(if $(LONG),,-short)
AT_ONCE := -p 4 -parallel 4

test:
ifeq ($(RACE),1)
	CGO_ENABLED=1 $(GO_TEST) -race $$(go list ./... | grep -Ev '$(UNRACED)')
	CGO_ENABLED=0 $(GO_TEST) $$(go list ./... | grep -E '$(UNRACED)')
else
	CGO_ENABLED=0 $(GO_TEST) $(AT_ONCE) ./...
endif
ifdef LONG
	CGO_ENABLED=0 $(GO_TEST) -tags chaos ./internal/chaos
	cd bench && CGO_ENABLED=0 $(GO_TEST) ./...
endif

# DRIVERS holds flags of go test, such as DRIVERS="-v -run Driver/python". The tests
# spend much of their time waiting for elections, so more run at once than there are cores.
test-drivers:
	$(MAKE) --no-print-directory -j5 driver-clients
	CGO_ENABLED=0 go test -vet=off -tags drivers -count=1 -timeout 20m -parallel 5 $(DRIVERS) ./drivers

# The score is the last line. TCK=clauses/match runs only the feature files whose
# paths contain that. Without the kit this fails, where a plain test would skip.
tck:
	@output=$$(CI=1 CGO_ENABLED=0 go test -count=1 -v -run '^TestTCK$$' ./internal/cypher/tck 2>&1); status=$$?; \
	printf '%s\n' "$$output" | grep -Ev '^[0-9]+/[0-9]+$$'; \
	printf '%s\n' "$$output" | grep -E '^[0-9]+/[0-9]+$$'; \
	exit $$status

# CHAOS holds flags, such as CHAOS="--workload bank --duration 1m".
chaos:
	CGO_ENABLED=0 go run ./jepsen-lite $(CHAOS)

# One package at a time, so that benchmarks do not compete for cores.
microbench:
	CGO_ENABLED=0 go test -run '^$$' -bench . -timeout 2h -p 1 ./...

generate: $(BUF) $(GEN_GO) $(GEN_GRPC)
	$(GENERATE)

lint: lint-go lint-python lint-proto lint-generated lint-module

lint-go: $(GOLANGCI_LINT)
	CGO_ENABLED=0 $(GOLANGCI_LINT) run --build-tags drivers ./...
	CGO_ENABLED=0 $(GOLANGCI_LINT) run --build-tags chaos ./internal/chaos
	cd bench && CGO_ENABLED=0 ../$(GOLANGCI_LINT) run ./...

lint-python: $(CLIENTS)/python/lint.done
	$(basename $<)/bin/ruff check --exclude bin .
	$(basename $<)/bin/mypy --strict --cache-dir $(CLIENTS)/python/mypy-cache examples/python drivers/compare
	$(basename $<)/bin/mypy --strict --cache-dir $(CLIENTS)/python/mypy-cache --ignore-missing-imports bench/internal/systems/python

lint-proto: $(BUF)
	$(BUF) lint
	@set -e; for module in $(PROTO_MODULES); do \
		$(BUF) breaking $${module#*=} --against $(PROMISED); \
		$(BUF) breaking $(PROMISED) --against $${module#*=} || { echo "The schema has grown: run 'make baselines'." >&2; exit 1; }; \
	done

# Adds what is new to the record of what releases promise. It fails if something has gone.
baselines: $(BUF)
	GRAFT_RECORD=1 CGO_ENABLED=0 go test -vet=off -count=1 -run 'GoAPI|RecordData|Stay$$' ./internal/promises ./internal/cli ./internal/server
	set -e; for module in $(PROTO_MODULES); do \
		[ ! -e $(PROMISED) ] || $(BUF) breaking $${module#*=} --against $(PROMISED); \
		$(BUF) build $${module#*=} --exclude-source-info --output $(PROMISED); \
	done

# Generates into a scratch folder, so the working tree may be dirty and stays as it is.
lint-generated: $(BUF) $(GEN_GO) $(GEN_GRPC)
	@set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
	mkdir "$$scratch/present"; \
	find api replication -name '*.pb.go' | tar -cf - -T - | tar -xf - -C "$$scratch/present"; \
	$(GENERATE) --output "$$scratch/wanted"; \
	diff -ru "$$scratch/present" "$$scratch/wanted" || \
		{ echo "Generated code is out of date: run 'make generate', and delete any .pb.go whose .proto is gone." >&2; exit 1; }

lint-module:
	go mod tidy -diff
	go mod tidy -C bench -diff

dist:
	deploy/dist.sh dist
	CGO_ENABLED=0 GOOS=windows go build ./cmd/...

install: build
	install -d "$(DESTDIR)$(PREFIX)/bin"
	install -m 755 bin/graft bin/graft-node "$(DESTDIR)$(PREFIX)/bin"

# Removes only what make built; never a data directory.
clean:
	rm -rf bin/graft bin/graft-node bin/tools bin/bench $(CLIENTS) dist

# The two large ones take minutes to compile, so a ready-made program is tried first.
$(BUF):           READY = npm install --prefix $(@D) --ignore-scripts --no-audit --no-fund --no-update-notifier \
	@bufbuild/buf@$(VERSION_OF_TOOL) && ln -sf node_modules/.bin/buf $@
$(GOLANGCI_LINT): READY = micromamba create --quiet --yes --prefix "$(CURDIR)/$(@D)/conda" --override-channels --channel conda-forge \
	golangci-lint=$(VERSION_OF_TOOL) && ln -sf conda/bin/golangci-lint $@
VERSION_OF_TOOL = $(patsubst v%,%,$(notdir $(@D)))

$(BUF) $(GEN_GO) $(GEN_GRPC) $(GOLANGCI_LINT):
	mkdir -p $(@D)
	$(if $(READY),{ $(READY); } ||) \
	CGO_ENABLED=0 GOBIN="$(CURDIR)/$(@D)" go install $(PACKAGE)@$(notdir $(@D))

GO ?= go
PYTHON ?= python3
PREFIX ?= /usr/local
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null)

LINT_VERSION := v2.15.0
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
PLATFORMS := linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64

CACHE := .cache
LINT := $(CACHE)/golangci-lint-$(LINT_VERSION)/golangci-lint
APIDIFF := $(CACHE)/apidiff-$(APIDIFF_VERSION)/apidiff
TEST_PYTHON := $(CACHE)/test-env/bin/python
BENCH_PYTHON := $(CACHE)/bench-env/bin/python
PYTHON_SOURCES = $(wildcard bench/*.py examples/*.py) python/sparsecone python/hatch

STAMP = -X github.com/sparsecone/sparsecone/cli/internal/report.version=$(VERSION)
BUILD = CGO_ENABLED=0 $(GO) build -ldflags '$(STAMP)'

.DEFAULT_GOAL := build
.PHONY: build demo install dist test test-api test-go test-python test-race test-long test-slurm test-release test-install test-plugins test-arm64 record-release lint bench clean help

include third_party/native.mk

build: ## build bin/sparsecone, with Go alone
	$(BUILD) -o bin/ ./cli/sparsecone

demo: build ## solve a bundled example
	bin/sparsecone solve examples/demo.npz

install: build native-install ## copy the binary, and the plugins if built, under PREFIX
	install -d "$(DESTDIR)$(PREFIX)/bin"
	install -m 755 bin/sparsecone "$(DESTDIR)$(PREFIX)/bin/"

dist: ## build an archive and a Python wheel for each platform in dist/
	$(GO) run ./internal/dist -python '$(PYTHON)' -version '$(VERSION)' -ldflags '-s -w $(STAMP)' -o dist $(PLATFORMS)

test: lint test-api test-python test-go test-race ## run every test and linter

# The tests start Python many times, and CVXPY takes seconds to import without its bytecode.
TEST_ENV = PYTHONDONTWRITEBYTECODE= RAPID_SEED=$${RAPID_SEED:-1} SPARSECONE_PYTHON="$(CURDIR)/$(TEST_PYTHON)"

test-go: build native $(TEST_PYTHON)
	$(TEST_ENV) $(GO) test -tags $(NATIVE_TAGS) ./...
	$(GO) test -tags noasm -short ./internal/linalg

test-python: build $(TEST_PYTHON)
	$(TEST_ENV) "$(TEST_PYTHON)" -m pytest --quiet

# The tests in which goroutines share something. The detector makes arithmetic
# much slower, so the packages of numerics run only those.
test-race:
	$(TEST_ENV) $(GO) test -race -short ./internal/pipeline ./backends/plugin ./cli/internal/jobs
	$(TEST_ENV) $(GO) test -race -run 'Concurren|Batch|Thread|Cancel|Conformance|DependOnNothing|ForgetsEarlier|CacheChanges' ./core/... ./internal/linalg ./backends/purego/...

test-api: native-libs $(APIDIFF)
	bash scripts/test-api.sh "$(CURDIR)/$(APIDIFF)"

record-release: native-libs $(APIDIFF) ## record in testdata/released what the commit RELEASE has and writes
	bash scripts/record-release.sh '$(RELEASE)' "$(CURDIR)/$(APIDIFF)"

test-long: build native $(TEST_PYTHON) ## run the tests, with the slow ones at full size
	SPARSECONE_LONG=1 $(TEST_ENV) $(GO) test -timeout 0 -tags $(NATIVE_TAGS) ./...

test-slurm: build ## run batch on a private one-node Slurm
	bash scripts/test-slurm.sh

test-release: test-install test-plugins test-arm64 ## test every way to install, the plugins of earlier releases, and linux/arm64

test-install:
	PYTHON='$(PYTHON)' bash scripts/test-release.sh

test-plugins: build native
	bash scripts/test-plugins.sh

test-arm64: $(TEST_PYTHON)
	$(TEST_ENV) bash scripts/test-arm64.sh

lint: native-libs $(LINT) $(TEST_PYTHON)
	$(GO) vet -tags $(NATIVE_TAGS) ./...
	"$(LINT)" run --build-tags $(NATIVE_TAGS) ./...
	cd internal/linalg/asm && "$(CURDIR)/$(LINT)" run ./...
	"$(TEST_PYTHON)" -m ruff check $(PYTHON_SOURCES) python/tests
	"$(TEST_PYTHON)" -m ruff format --check $(PYTHON_SOURCES) python/tests
	"$(TEST_PYTHON)" -m mypy $(PYTHON_SOURCES)

bench: build native $(BENCH_PYTHON) ## measure every figure in docs/benchmarks.md beside its peers
	"$(BENCH_PYTHON)" bench/run.py $(BENCH)

$(LINT):
	GOBIN="$(CURDIR)/$(@D)" $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

$(APIDIFF):
	GOBIN="$(CURDIR)/$(@D)" $(GO) install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

$(TEST_PYTHON): scripts/requirements.txt
$(BENCH_PYTHON): bench/requirements.txt
$(TEST_PYTHON) $(BENCH_PYTHON):
	$(PYTHON) -m venv --clear --copies "$(dir $(@D))"
	"$@" -m pip install --quiet --no-compile -r $^ || { rm -f "$@"; exit 1; }

clean: native-clean ## remove everything that make built or fetched
	rm -rf bin dist "$(CACHE)"

help: ## list these targets
	@grep -hE '^[a-z-]+:.*## ' $(MAKEFILE_LIST) | sed 's/:.*## /\t/' | expand -t 16

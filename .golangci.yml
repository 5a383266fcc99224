version: "2"
run:
  timeout: 8m
linters:
  default: standard
  enable: [errorlint, gocritic, gocognit, misspell, nilerr, nolintlint, revive, unconvert, unparam, usetesting]
  settings:
    gocognit:
      min-complexity: 30
    errcheck:
      # Output to a terminal or a buffer has nowhere to report its own failure.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
  exclusions:
    rules:
      # avo is meant to be dot-imported, so that a generator reads like assembly.
      - {linters: [revive], text: dot-imports, source: mmcloughlin/avo}
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/sparsecone/sparsecone]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0

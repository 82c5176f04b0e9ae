version: "2"

run:
  # Several checkouts or shells may lint at once.
  allow-parallel-runners: true
  build-tags: [console]

linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - misspell
    - nolintlint
    - revive
    - unconvert
  settings:
    # No misspell locale: prose is British and API names are American, so only
    # what is wrong in both is reported.
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    presets:
      - std-error-handling

formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes:
        - github.com/graftdb/graft

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

version: "2"

run:
  allow-serial-runners: true

linters:
  default: none
  enable:
    - bodyclose
    - copyloopvar
    - durationcheck
    - errcheck
    - errorlint
    - gosec
    - ineffassign
    - misspell
    - nolintlint
    - revive
    - staticcheck
    - unconvert
    - unused
    - usestdlibvars
  settings:
    gosec:
      excludes:
        - G104 # errcheck's job
        - G115 # flags every integer conversion, bounded or not
        - G304 # the command line opens the files that its user names
        - G703 # the same, found by taint analysis
        - G706 # slog escapes what it writes
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    presets:
      - std-error-handling
    rules:
      # Tests hold dummy credentials, start programs and use seeded randomness.
      - path: _test\.go
        linters: [gosec]
      # A handler's signature is not its own to choose.
      - linters: [revive]
        text: "^unused-parameter:"

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

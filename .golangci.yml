version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocheckcompilerdirectives
    - gocritic
    - intrange
    - makezero
    - misspell
    - nilerr
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
    errcheck:
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    nolintlint:
      require-explanation: true
      require-specific: true
    # Imports point one way. Tests may reach further, to the sandbox for one.
    # In lax mode an import passes unless it is denied, and the longer match wins.
    depguard:
      rules:
        leaves:
          list-mode: lax
          files:
            - "${config-path}/policy/**"
            - "${config-path}/audit/internal/graph/**"
            - "${config-path}/internal/intern/**"
            - "${config-path}/internal/plain/**"
            - "${config-path}/internal/sandbox/**"
            - "${config-path}/internal/schedule/**"
            - "!$test"
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: policy, graph, intern, plain, sandbox and schedule import nothing of ours
        audit:
          list-mode: lax
          files:
            - "${config-path}/audit/**"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/audit/internal/graph$
            - github.com/pageaudit/pageaudit/internal/intern$
            - github.com/pageaudit/pageaudit/internal/plain$
            - github.com/pageaudit/pageaudit/policy$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: audit imports only policy, graph, intern and plain, and reaches the rest through its own interfaces
        outputs:
          list-mode: lax
          files:
            - "${config-path}/report/**"
            - "${config-path}/internal/alert/**"
            - "${config-path}/internal/draft/**"
            - "${config-path}/internal/history/**"
            - "${config-path}/internal/store/**"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/audit$
            - github.com/pageaudit/pageaudit/internal/intern$
            - github.com/pageaudit/pageaudit/internal/plain$
            - github.com/pageaudit/pageaudit/policy$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: report, alert, draft, history and store import only audit, policy, intern and plain
  exclusions:
    rules:
      - linters: [errcheck]
        text: 'Error return value of `.*\.Close` is not checked'

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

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
            - "${config-path}/audit/internal/graph/**"
            - "${config-path}/internal/alike/**"
            - "${config-path}/internal/sandbox/**"
            - "${config-path}/internal/schedule/**"
            - "${config-path}/internal/text/**"
            - "!$test"
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: graph, alike, sandbox, schedule and text import nothing of ours
        readers:
          list-mode: lax
          files:
            - "${config-path}/policy/**"
            - "${config-path}/internal/table/**"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/internal/text$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: policy and table import only text
        roster:
          list-mode: lax
          files:
            - "${config-path}/internal/roster/**"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/internal/table$
            - github.com/pageaudit/pageaudit/internal/text$
            - github.com/pageaudit/pageaudit/policy$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: roster reads a staff list through table, and knows nothing of audits
        timeline:
          list-mode: lax
          files:
            - "${config-path}/internal/timeline/**"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/policy$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: timeline imports only policy, and is fed by the converter in audit/observe.go
        collect:
          list-mode: lax
          files:
            - "${config-path}/audit/internal/collect/**"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/audit/internal/graph$
            - github.com/pageaudit/pageaudit/internal/text$
            - github.com/pageaudit/pageaudit/internal/timeline$
            - github.com/pageaudit/pageaudit/policy$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: collect has small types of its own
        audit:
          list-mode: lax
          files:
            - "${config-path}/audit/*.go"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/audit/internal/collect$
            - github.com/pageaudit/pageaudit/internal/alike$
            - github.com/pageaudit/pageaudit/internal/roster$
            - github.com/pageaudit/pageaudit/internal/who$
            - github.com/pageaudit/pageaudit/internal/text$
            - github.com/pageaudit/pageaudit/internal/timeline$
            - github.com/pageaudit/pageaudit/policy$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: audit reaches Meta only through collect, and the data folder only through History
        outputs:
          list-mode: lax
          files:
            - "${config-path}/report/**"
            - "${config-path}/internal/alert/**"
            - "${config-path}/internal/brief/**"
            - "${config-path}/internal/draft/**"
            - "${config-path}/internal/store/**"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/audit$
            - github.com/pageaudit/pageaudit/internal/alike$
            - github.com/pageaudit/pageaudit/internal/brief$
            - github.com/pageaudit/pageaudit/internal/table$
            - github.com/pageaudit/pageaudit/internal/text$
            - github.com/pageaudit/pageaudit/internal/timeline$
            - github.com/pageaudit/pageaudit/policy$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: report, alert, draft and store do not import each other
        commands:
          list-mode: lax
          files:
            - "${config-path}/cmd/**"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/audit$
            - github.com/pageaudit/pageaudit/internal/brief$
            - github.com/pageaudit/pageaudit/internal/draft$
            - github.com/pageaudit/pageaudit/internal/timeline$
            - github.com/pageaudit/pageaudit/internal/job$
            - github.com/pageaudit/pageaudit/internal/sandbox$
            - github.com/pageaudit/pageaudit/internal/text$
            - github.com/pageaudit/pageaudit/internal/who$
            - github.com/pageaudit/pageaudit/policy$
            - github.com/pageaudit/pageaudit/report$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: cmd/audit is flags and printing; the data folder and Slack are behind job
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

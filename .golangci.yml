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
    - lll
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
    lll:
      line-length: 140
      tab-width: 4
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
            - "${config-path}/internal/atomicfile/**"
            - "${config-path}/internal/period/**"
            - "${config-path}/internal/rule/**"
            - "${config-path}/internal/sandbox/**"
            - "${config-path}/internal/schedule/**"
            - "${config-path}/internal/text/**"
            - "!$test"
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: these import nothing of ours
        formats:
          list-mode: lax
          files:
            - "${config-path}/internal/identity/**"
            - "${config-path}/internal/slack/**"
            - "${config-path}/internal/table/**"
            - "${config-path}/internal/yamldoc/**"
            - "${config-path}/report/internal/xlsx/**"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/internal/atomicfile$
            - github.com/pageaudit/pageaudit/internal/text$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: these know nothing of audits, nor of the policy
        amend:
          list-mode: lax
          files:
            - "${config-path}/internal/amend/**"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/internal/atomicfile$
            - github.com/pageaudit/pageaudit/internal/text$
            - github.com/pageaudit/pageaudit/internal/yamldoc$
            - github.com/pageaudit/pageaudit/policy$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: amend edits a policy, and knows nothing of runs
        policy:
          list-mode: lax
          files:
            - "${config-path}/policy/**"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/internal/identity$
            - github.com/pageaudit/pageaudit/internal/rule$
            - github.com/pageaudit/pageaudit/internal/text$
            - github.com/pageaudit/pageaudit/internal/yamldoc$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: policy knows nothing of runs
        pure:
          list-mode: lax
          files:
            - "${config-path}/internal/caps/**"
            - "${config-path}/internal/cover/**"
            - "${config-path}/internal/ledger/**"
            - "${config-path}/internal/notes/**"
            - "${config-path}/internal/place/**"
            - "${config-path}/internal/review/**"
            - "${config-path}/internal/roster/**"
            - "${config-path}/internal/timeline/**"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/internal/cover$
            - github.com/pageaudit/pageaudit/internal/identity$
            - github.com/pageaudit/pageaudit/internal/ledger$
            - github.com/pageaudit/pageaudit/internal/place$
            - github.com/pageaudit/pageaudit/internal/roster$
            - github.com/pageaudit/pageaudit/internal/rule$
            - github.com/pageaudit/pageaudit/internal/table$
            - github.com/pageaudit/pageaudit/internal/text$
            - github.com/pageaudit/pageaudit/internal/timeline$
            - github.com/pageaudit/pageaudit/policy$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: what audit builds on has small types of its own
        collect:
          list-mode: lax
          files:
            - "${config-path}/audit/internal/collect/**"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/audit/internal/graph$
            - github.com/pageaudit/pageaudit/internal/place$
            - github.com/pageaudit/pageaudit/internal/text$
            - github.com/pageaudit/pageaudit/internal/timeline$
            - github.com/pageaudit/pageaudit/policy$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: collect neither judges nor remembers
        audit:
          list-mode: lax
          files:
            - "${config-path}/audit/*.go"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/audit/internal/collect$
            - github.com/pageaudit/pageaudit/internal/alike$
            - github.com/pageaudit/pageaudit/internal/caps$
            - github.com/pageaudit/pageaudit/internal/cover$
            - github.com/pageaudit/pageaudit/internal/ledger$
            - github.com/pageaudit/pageaudit/internal/notes$
            - github.com/pageaudit/pageaudit/internal/period$
            - github.com/pageaudit/pageaudit/internal/place$
            - github.com/pageaudit/pageaudit/internal/review$
            - github.com/pageaudit/pageaudit/internal/roster$
            - github.com/pageaudit/pageaudit/internal/rule$
            - github.com/pageaudit/pageaudit/internal/text$
            - github.com/pageaudit/pageaudit/internal/timeline$
            - github.com/pageaudit/pageaudit/internal/identity$
            - github.com/pageaudit/pageaudit/policy$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: audit reaches Meta only through collect, and the data folder only through History
        outputs:
          list-mode: lax
          files:
            - "${config-path}/report/*.go"
            - "${config-path}/internal/alert/**"
            - "${config-path}/internal/brief/**"
            - "${config-path}/internal/draft/**"
            - "${config-path}/internal/exit/**"
            - "${config-path}/internal/store/**"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/audit$
            - github.com/pageaudit/pageaudit/internal/alike$
            - github.com/pageaudit/pageaudit/internal/atomicfile$
            - github.com/pageaudit/pageaudit/internal/brief$
            - github.com/pageaudit/pageaudit/internal/cover$
            - github.com/pageaudit/pageaudit/internal/draft/infer$
            - github.com/pageaudit/pageaudit/internal/identity$
            - github.com/pageaudit/pageaudit/internal/notes$
            - github.com/pageaudit/pageaudit/internal/period$
            - github.com/pageaudit/pageaudit/internal/place$
            - github.com/pageaudit/pageaudit/internal/roster$
            - github.com/pageaudit/pageaudit/internal/rule$
            - github.com/pageaudit/pageaudit/internal/slack$
            - github.com/pageaudit/pageaudit/internal/table$
            - github.com/pageaudit/pageaudit/internal/text$
            - github.com/pageaudit/pageaudit/internal/timeline$
            - github.com/pageaudit/pageaudit/policy$
            - github.com/pageaudit/pageaudit/report/internal/xlsx$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: report, alert, draft and store do not import each other
        leavers:
          list-mode: lax
          files:
            - "${config-path}/internal/leavers/**"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/audit$
            - github.com/pageaudit/pageaudit/internal/identity$
            - github.com/pageaudit/pageaudit/internal/period$
            - github.com/pageaudit/pageaudit/internal/place$
            - github.com/pageaudit/pageaudit/internal/store$
            - github.com/pageaudit/pageaudit/internal/text$
            - github.com/pageaudit/pageaudit/internal/timeline$
            - github.com/pageaudit/pageaudit/policy$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: leavers reads the history, and renders nothing
        bundle:
          list-mode: lax
          files:
            - "${config-path}/internal/bundle/**"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/audit$
            - github.com/pageaudit/pageaudit/internal/atomicfile$
            - github.com/pageaudit/pageaudit/internal/brief$
            - github.com/pageaudit/pageaudit/internal/store$
            - github.com/pageaudit/pageaudit/internal/text$
            - github.com/pageaudit/pageaudit/policy$
            - github.com/pageaudit/pageaudit/report$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: a bundle comes from the data folder alone
        settings:
          list-mode: lax
          files:
            - "${config-path}/internal/settings/**"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/internal/exit$
            - github.com/pageaudit/pageaudit/internal/slack$
            - github.com/pageaudit/pageaudit/policy$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: settings only reads the environment
        query:
          list-mode: lax
          files:
            - "${config-path}/internal/query/**"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/audit$
            - github.com/pageaudit/pageaudit/internal/alert$
            - github.com/pageaudit/pageaudit/internal/exit$
            - github.com/pageaudit/pageaudit/internal/notes$
            - github.com/pageaudit/pageaudit/internal/place$
            - github.com/pageaudit/pageaudit/internal/review$
            - github.com/pageaudit/pageaudit/internal/roster$
            - github.com/pageaudit/pageaudit/internal/rule$
            - github.com/pageaudit/pageaudit/internal/store$
            - github.com/pageaudit/pageaudit/internal/text$
            - github.com/pageaudit/pageaudit/internal/timeline$
            - github.com/pageaudit/pageaudit/internal/identity$
            - github.com/pageaudit/pageaudit/policy$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: query only reads the data folder
        propose:
          list-mode: lax
          files:
            - "${config-path}/internal/propose/**"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/audit$
            - github.com/pageaudit/pageaudit/internal/amend$
            - github.com/pageaudit/pageaudit/internal/exit$
            - github.com/pageaudit/pageaudit/internal/identity$
            - github.com/pageaudit/pageaudit/internal/notes$
            - github.com/pageaudit/pageaudit/internal/place$
            - github.com/pageaudit/pageaudit/internal/query$
            - github.com/pageaudit/pageaudit/internal/roster$
            - github.com/pageaudit/pageaudit/internal/rule$
            - github.com/pageaudit/pageaudit/internal/store$
            - github.com/pageaudit/pageaudit/internal/text$
            - github.com/pageaudit/pageaudit/internal/timeline$
            - github.com/pageaudit/pageaudit/policy$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: propose only reads the data folder, and leaves the edit to amend
        commands:
          list-mode: lax
          files:
            - "${config-path}/cmd/**"
            - "!$test"
          allow:
            - github.com/pageaudit/pageaudit/audit$
            - github.com/pageaudit/pageaudit/internal/amend$
            - github.com/pageaudit/pageaudit/internal/brief$
            - github.com/pageaudit/pageaudit/internal/bundle$
            - github.com/pageaudit/pageaudit/internal/draft$
            - github.com/pageaudit/pageaudit/internal/exit$
            - github.com/pageaudit/pageaudit/internal/job$
            - github.com/pageaudit/pageaudit/internal/place$
            - github.com/pageaudit/pageaudit/internal/propose$
            - github.com/pageaudit/pageaudit/internal/query$
            - github.com/pageaudit/pageaudit/internal/sandbox$
            - github.com/pageaudit/pageaudit/internal/settings$
            - github.com/pageaudit/pageaudit/internal/text$
            - github.com/pageaudit/pageaudit/internal/identity$
            - github.com/pageaudit/pageaudit/policy$
            - github.com/pageaudit/pageaudit/report$
          deny:
            - pkg: github.com/pageaudit/pageaudit
              desc: cmd/audit is flags and printing; the data folder and Slack are behind job and query
  exclusions:
    rules:
      - linters: [errcheck]
        text: 'Error return value of `.*\.Close` is not checked'
      - linters: [lll]
        path: _test\.go

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

version: 2
project_name: pageaudit

builds:
  - main: ./cmd/audit
    binary: audit
    env: [CGO_ENABLED=0]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
    flags: [-trimpath]
    ldflags: ["-s -w -X main.version={{ .Version }}"]
    mod_timestamp: "{{ .CommitTimestamp }}"

archives:
  - formats: [tar.gz]
    format_overrides:
      - goos: windows
        formats: [zip]
    files:
      - LICENSE
      - README.md
      - policies.yaml
      - policy/policy.schema.json # where the first line of policies.yaml looks for it
      - docs
      - deploy/base
      - deploy/overlay
      - deploy/crontab
      - deploy/pageaudit
      - deploy/*.yaml

checksum:
  name_template: checksums.txt

release:
  draft: true

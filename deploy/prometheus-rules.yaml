# After a change, run this in the source tree:
#   promtool test rules deploy/test/prometheus-rules.test.yaml
groups:
  - name: pageaudit
    rules:
      # A day, an hour for a clock change and an hour for the run. A server that
      # has yet to audit reports 0, and gets its 26 hours from the first scrape.
      - alert: PageAuditNotComplete
        expr: |
          time() - pageaudit_last_complete_run_timestamp_seconds > 26 * 3600
          unless (
            pageaudit_last_complete_run_timestamp_seconds == 0
            unless pageaudit_last_run_timestamp_seconds > 0
            unless count_over_time(pageaudit_last_complete_run_timestamp_seconds[7d] offset 26h)
          )
        for: 10m
        labels:
          severity: critical
        annotations:
          summary: No complete Page access audit for 26 hours
          description: Run "audit runs" to see what happened and "audit doctor" for the cure.

      # The rule above is silent when its metric is gone.
      - alert: PageAuditMetricsMissing
        expr: absent(pageaudit_last_complete_run_timestamp_seconds)
        for: 1h
        labels:
          severity: critical
        annotations:
          summary: The Page access audit reports no metrics
          description: Check that "audit serve" is scraped, or that AUDIT_METRICS_FILE is collected.

      - alert: PageAuditPagesUnread
        expr: sum without (status) (pageaudit_pages{status=~"incomplete|unreadable"}) > 0
        labels:
          severity: warning
        annotations:
          summary: "Pages that the last audit could not read whole: {{ $value }}"
          description: The workbook's Pages sheet gives each cause and its cure.

      - alert: PageAuditCriticalFindings
        expr: sum without (severity) (pageaudit_findings{severity="critical"}) > 0
        labels:
          severity: critical
        annotations:
          summary: "Admin access that the policy does not allow: {{ $value }}"
          description: The workbook's Findings sheet says who, where and what to do.

      - alert: PageAuditWritesFailed
        expr: sum without (status) (pageaudit_actions{status=~"failed|unverified"}) > 0
        labels:
          severity: warning
        annotations:
          summary: "Revocations that failed or could not be read back: {{ $value }}"
          description: The workbook's Actions sheet gives each reason.

# promtool test rules deploy/test/prometheus-rules.test.yaml
# The clock starts at 0, so a sample's time is also its timestamp in seconds.
rule_files: [../prometheus-rules.yaml]
evaluation_interval: 5m

tests:
  - name: a fresh server is quiet before its first slot, and after a complete audit
    interval: 5m
    input_series:
      - series: pageaudit_last_run_timestamp_seconds{job="a"}
        values: _x1199 0x275 442800x400
      - series: pageaudit_last_complete_run_timestamp_seconds{job="a"}
        values: _x1199 0x275 442800x400
    # It starts at 100h and audits at 123h.
    alert_rule_test:
      - {alertname: PageAuditNotComplete, eval_time: 101h}
      - {alertname: PageAuditNotComplete, eval_time: 122h}
      - {alertname: PageAuditNotComplete, eval_time: 149h}
      - alertname: PageAuditNotComplete
        eval_time: 149h30m
        exp_alerts: &late
          - exp_labels: {job: a, severity: critical}
            exp_annotations:
              summary: No complete Page access audit for 26 hours
              description: Run "audit runs" to see what happened and "audit doctor" for the cure.

  - name: a server that never audits is late after 26 hours, though it was restarted
    interval: 5m
    input_series:
      - series: pageaudit_last_run_timestamp_seconds{job="a"}
        values: _x1199 0x100 stale _x10 0x600
      - series: pageaudit_last_complete_run_timestamp_seconds{job="a"}
        values: _x1199 0x100 stale _x10 0x600
    alert_rule_test:
      - {alertname: PageAuditNotComplete, eval_time: 125h}
      - {alertname: PageAuditNotComplete, eval_time: 126h30m, exp_alerts: *late}
      - {alertname: PageAuditNotComplete, eval_time: 135h, exp_alerts: *late}

  - name: a first audit that is not complete ends the wait
    interval: 5m
    input_series:
      - series: pageaudit_last_run_timestamp_seconds{job="a"}
        values: _x1199 0x23 367200x24
      - series: pageaudit_last_complete_run_timestamp_seconds{job="a"}
        values: _x1199 0x48
    alert_rule_test:
      - {alertname: PageAuditNotComplete, eval_time: 101h30m}
      - {alertname: PageAuditNotComplete, eval_time: 102h30m, exp_alerts: *late}

  - name: an old history is late from the first scrape
    interval: 5m
    input_series:
      - series: pageaudit_last_complete_run_timestamp_seconds{job="a"}
        values: _x1199 3600x12
    alert_rule_test:
      - {alertname: PageAuditNotComplete, eval_time: 100h30m, exp_alerts: *late}

  - name: a server that loses its data folder is not fresh
    interval: 5m
    input_series:
      - series: pageaudit_last_complete_run_timestamp_seconds{job="a"}
        values: 300+300x599 0x24
    alert_rule_test:
      - {alertname: PageAuditNotComplete, eval_time: 49h}
      - {alertname: PageAuditNotComplete, eval_time: 51h, exp_alerts: *late}

  - name: metrics that are gone
    interval: 5m
    input_series:
      - series: pageaudit_last_complete_run_timestamp_seconds{job="a"}
        values: 0x23 stale
    alert_rule_test:
      - {alertname: PageAuditMetricsMissing, eval_time: 2h30m}
      - alertname: PageAuditMetricsMissing
        eval_time: 3h30m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: The Page access audit reports no metrics
              description: Check that "audit serve" is scraped, or that AUDIT_METRICS_FILE is collected.

  - name: a good audit, then a bad one
    interval: 5m
    input_series:
      - {series: 'pageaudit_pages{job="a",status="complete"}', values: 9 6}
      - {series: 'pageaudit_pages{job="a",status="ignored"}', values: 4 4}
      - {series: 'pageaudit_pages{job="a",status="incomplete"}', values: 0 1}
      - {series: 'pageaudit_pages{job="a",status="unreadable"}', values: 0 2}
      - {series: 'pageaudit_findings{job="a",severity="high"}', values: 7 7}
      - {series: 'pageaudit_findings{job="a",severity="critical"}', values: 0 2}
      - {series: 'pageaudit_actions{job="a",status="done"}', values: 8 8}
      - {series: 'pageaudit_actions{job="a",status="failed"}', values: 0 1}
      - {series: 'pageaudit_actions{job="a",status="unverified"}', values: 0 4}
    alert_rule_test:
      - {alertname: PageAuditPagesUnread, eval_time: 0m}
      - {alertname: PageAuditCriticalFindings, eval_time: 0m}
      - {alertname: PageAuditWritesFailed, eval_time: 0m}
      - alertname: PageAuditPagesUnread
        eval_time: 5m
        exp_alerts:
          - exp_labels: {job: a, severity: warning}
            exp_annotations:
              summary: "Pages that the last audit could not read whole: 3"
              description: The workbook's Pages sheet gives each cause and its cure.
      - alertname: PageAuditCriticalFindings
        eval_time: 5m
        exp_alerts:
          - exp_labels: {job: a, severity: critical}
            exp_annotations:
              summary: "Admin access that the policy does not allow: 2"
              description: The workbook's Findings sheet says who, where and what to do.
      - alertname: PageAuditWritesFailed
        eval_time: 5m
        exp_alerts:
          - exp_labels: {job: a, severity: warning}
            exp_annotations:
              summary: "Revocations that failed or could not be read back: 5"
              description: The workbook's Actions sheet gives each reason.

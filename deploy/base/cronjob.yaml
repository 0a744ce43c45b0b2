apiVersion: batch/v1
kind: CronJob
metadata:
  name: pageaudit
spec:
  schedule: "0 3 * * *"
  # In another zone, choose an hour that clock changes leave alone: Kubernetes
  # can skip or repeat such a slot.
  timeZone: Etc/UTC
  # This does not hold back a Job made by hand. The data folder's lock does: a
  # second run exits 1.
  concurrencyPolicy: Forbid
  # A late audit is better than none.
  startingDeadlineSeconds: 21600
  successfulJobsHistoryLimit: 3
  failedJobsHistoryLimit: 7
  jobTemplate:
    spec:
      # Room for two tries of AUDIT_TIMEOUT, and for their reports.
      activeDeadlineSeconds: 4500
      # Exit 1, when nothing could be audited, is tried once more.
      backoffLimit: 1
      podFailurePolicy:
        rules:
          # The first match wins, and an evicted run also exits 4.
          - action: Ignore
            onPodConditions:
              - type: DisruptionTarget
                status: "True"
          # Bad settings, findings and a partial run would only come out the
          # same again, at the cost of Meta's quota.
          - action: FailJob
            onExitCodes:
              containerName: audit
              operator: In
              values: [2, 3, 4]
      template:
        spec:
          restartPolicy: Never
          # Time to read back the write in hand and to report.
          terminationGracePeriodSeconds: 120
          automountServiceAccountToken: false
          # A Service named audit would otherwise inject AUDIT_* variables.
          enableServiceLinks: false
          securityContext:
            runAsNonRoot: true
            runAsUser: 65532
            runAsGroup: 65532
            fsGroup: 65532
            # The default would open every file to the group at each start.
            fsGroupChangePolicy: OnRootMismatch
            seccompProfile:
              type: RuntimeDefault
          containers:
            - name: audit
              image: pageaudit
              args: [run]
              env:
                - name: AUDIT_POLICY
                  value: /etc/pageaudit/policies.yaml
                # A folder of its own, which the audit creates for its owner only.
                - name: AUDIT_DATA_DIR
                  value: /data/audit-data
                - name: AUDIT_META_TOKEN_FILE
                  value: /run/secrets/pageaudit/meta-token
                - name: AUDIT_SLACK_WEBHOOK_URL_FILE
                  value: /run/secrets/pageaudit/slack-webhook-url
                # Findings go to Slack; a failed Job means a broken audit.
                - name: AUDIT_FAIL_ON
                  value: none
                - name: AUDIT_TIMEOUT
                  value: 30m
                - name: AUDIT_TIMEZONE
                  value: Etc/UTC
                - name: AUDIT_LOG_FORMAT
                  value: json
                # Makes Go collect garbage before the kernel enforces the limit.
                # Keep it below the memory limit.
                - name: GOMEMLIMIT
                  value: 850MiB
              resources:
                requests:
                  cpu: 250m
                  memory: 1Gi
                # The memory limit is from docs/performance.md.
                limits:
                  cpu: "2"
                  memory: 1Gi
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities:
                  drop: [ALL]
              volumeMounts:
                - {name: policy, mountPath: /etc/pageaudit, readOnly: true}
                - {name: secrets, mountPath: /run/secrets/pageaudit, readOnly: true}
                - {name: data, mountPath: /data}
                - {name: tmp, mountPath: /tmp}
          volumes:
            - name: policy
              configMap:
                name: pageaudit-policy
            - name: secrets
              secret:
                secretName: pageaudit
                defaultMode: 0440
            - name: data
              persistentVolumeClaim:
                claimName: pageaudit-data
            # For the demo and for SQLite. On disk, or it would count as memory.
            - name: tmp
              emptyDir:
                sizeLimit: 512Mi

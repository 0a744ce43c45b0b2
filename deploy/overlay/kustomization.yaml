# Put your policies.yaml in this folder.
#
# Meta's quota runs out long before a machine does, so more replicas gain nothing. To scale out, copy the folder for each
# business, with its own suffix, Secrets, start time and policy. Each then has its own volume and history, and a
# throttled or expired token holds up no other. Split the policy rather than passing --business: a run scoped by
# flags updates neither the metrics nor the heartbeat.
resources: [../base]
namespace: pageaudit
nameSuffix: -eu
images:
  - {name: pageaudit, newName: registry.example.com/pageaudit, newTag: 1.0.0}
# A ConfigMap holds at most 1 MiB. Copy a larger policy to /data/policies.yaml
# through files-pod.yaml, and point AUDIT_POLICY there.
configMapGenerator:
  - {name: pageaudit-policy, behavior: replace, files: [policies.yaml]}
patches:
  - patch: |
      apiVersion: batch/v1
      kind: CronJob
      metadata: {name: pageaudit}
      spec:
        schedule: "30 3 * * *"
        jobTemplate:
          spec:
            template:
              spec:
                containers:
                  - name: audit
                    # Each key of the Secret is a file in /run/secrets/pageaudit. For
                    # another secret, add a key and point its _FILE variable at it.
                    env:
                      - {name: AUDIT_META_APP_SECRET_FILE, value: /run/secrets/pageaudit/app-secret}
                volumes:
                  - {name: secrets, secret: {secretName: pageaudit-eu}}
  # The roster. Delete this patch if the policy has none.
  # A Secret holds at most 1 MiB. Its file always looks new, so max_age cannot tell that the
  # export has stopped. In either case, have the export write to a shared volume, and mount that.
  - patch: |
      apiVersion: batch/v1
      kind: CronJob
      metadata: {name: pageaudit}
      spec:
        jobTemplate:
          spec:
            template:
              spec:
                containers:
                  - name: audit
                    env: [{name: AUDIT_ROSTER, value: /run/roster/staff.csv}]
                    volumeMounts: [{name: roster, mountPath: /run/roster, readOnly: true}]
                volumes:
                  - {name: roster, secret: {secretName: pageaudit-roster, defaultMode: 0440}}

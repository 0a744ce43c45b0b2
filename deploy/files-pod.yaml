# The audit's image has no shell and no tar, and its Pods have ended by the time
# anyone looks. This Pod lends both to "kubectl exec" and "kubectl cp".
apiVersion: v1
kind: Pod
metadata:
  name: pageaudit-files
spec:
  restartPolicy: Never
  terminationGracePeriodSeconds: 1
  automountServiceAccountToken: false
  securityContext:
    runAsNonRoot: true
    runAsUser: 65532
    runAsGroup: 65532
    fsGroup: 65532
    fsGroupChangePolicy: OnRootMismatch
    seccompProfile:
      type: RuntimeDefault
  containers:
    - name: files
      image: docker.io/library/busybox:1.37
      # While it runs, the volume cannot attach to another node for the audit.
      command: [sleep, "900"]
      resources:
        limits:
          cpu: 250m
          memory: 64Mi
      securityContext:
        allowPrivilegeEscalation: false
        readOnlyRootFilesystem: true
        capabilities:
          drop: [ALL]
      volumeMounts:
        - {name: data, mountPath: /data}
  volumes:
    - name: data
      persistentVolumeClaim:
        claimName: pageaudit-data

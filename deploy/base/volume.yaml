apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: pageaudit-data
spec:
  # SQLite needs working file locks: use block storage, not NFS or SMB.
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 5Gi

# The tests in deploy/test build this, decode it strictly and check it against
# the restricted Pod Security profile. It has not been run on a cluster.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

labels:
  - pairs:
      app.kubernetes.io/name: pageaudit
    includeTemplates: true

# The Secret named pageaudit is made by hand and stays out of version control.
resources:
  - cronjob.yaml
  - volume.yaml

configMapGenerator:
  - name: pageaudit-policy
    files:
      - policies.yaml

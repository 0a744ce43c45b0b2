// Package test checks the Kubernetes manifests, and follows docs/deploy.md. It is a
// module of its own, so that Kubernetes' libraries stay out of the product's go.mod.
package test

import (
	"os"
	"strings"
	"testing"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer/json"
	"sigs.k8s.io/kustomize/api/krusty"
	"sigs.k8s.io/kustomize/kyaml/filesys"
)

// manifests is what a kustomization builds.
type manifests struct {
	cronJob *batchv1.CronJob
	policy  *corev1.ConfigMap
	claim   *corev1.PersistentVolumeClaim
}

func (m manifests) pod() *corev1.PodSpec { return &m.cronJob.Spec.JobTemplate.Spec.Template.Spec }

func (m manifests) env(name string) string {
	for _, v := range m.pod().Containers[0].Env {
		if v.Name == name {
			return v.Value
		}
	}
	return ""
}

// mount returns the volume that holds a path in the container.
func (m manifests) mount(t *testing.T, path string) (corev1.Volume, corev1.VolumeMount) {
	t.Helper()
	for _, mount := range m.pod().Containers[0].VolumeMounts {
		for _, volume := range m.pod().Volumes {
			if volume.Name == mount.Name && strings.HasPrefix(path+"/", mount.MountPath+"/") {
				return volume, mount
			}
		}
	}
	t.Fatalf("no volume holds %q", path)
	return corev1.Volume{}, corev1.VolumeMount{}
}

func build(t *testing.T, dir string) manifests {
	t.Helper()
	built, err := krusty.MakeKustomizer(krusty.MakeDefaultOptions()).Run(filesys.MakeFsOnDisk(), dir)
	if err != nil {
		t.Fatal(err)
	}
	var m manifests
	for _, resource := range built.Resources() {
		object, err := decode(resource.MustYaml())
		if err != nil {
			t.Fatalf("%s: %v", resource.CurId(), err)
		}
		switch object := object.(type) {
		case *batchv1.CronJob:
			m.cronJob = object
		case *corev1.ConfigMap:
			m.policy = object
		case *corev1.PersistentVolumeClaim:
			m.claim = object
		}
	}
	if built.Size() != 3 || m.cronJob == nil || m.policy == nil || m.claim == nil {
		t.Fatalf("built %v, want a CronJob, a ConfigMap and a claim", built.AllIds())
	}
	return m
}

// decode refuses misspelt and wrongly cased fields, which kustomize lets through.
func decode(text string) (runtime.Object, error) {
	scheme := runtime.NewScheme()
	builder := runtime.NewSchemeBuilder(corev1.AddToScheme, batchv1.AddToScheme)
	if err := builder.AddToScheme(scheme); err != nil {
		return nil, err
	}
	options := json.SerializerOptions{Yaml: true, Strict: true}
	object, _, err := json.NewSerializerWithOptions(json.DefaultMetaFactory, scheme, scheme, options).Decode([]byte(text), nil, nil)
	return object, err
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestDecodingIsStrict(t *testing.T) {
	text := read(t, "../base/cronjob.yaml")
	if _, err := decode(text); err != nil {
		t.Fatal(err)
	}
	for right, wrong := range map[string]string{"timeZone": "timezone", "backoffLimit": "backofLimit"} {
		if _, err := decode(strings.Replace(text, right, wrong, 1)); err == nil {
			t.Errorf("%s was accepted", wrong)
		}
	}
}

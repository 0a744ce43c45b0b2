package test

import (
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/robfig/cron/v3"
	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/pod-security-admission/api"
	"k8s.io/pod-security-admission/policy"
)

const base = "../base"

func is[T comparable](p *T, want T) bool { return p != nil && *p == want }

func expect(t *testing.T, claims map[string]bool) {
	t.Helper()
	for claim, holds := range claims {
		if !holds {
			t.Errorf("not true: %s", claim)
		}
	}
}

func TestSchedule(t *testing.T) {
	m := build(t, base)
	spec := m.cronJob.Spec
	job := spec.JobTemplate.Spec
	if _, err := cron.ParseStandard(spec.Schedule); err != nil {
		t.Error(err)
	}
	if _, err := time.LoadLocation(m.env("AUDIT_TIMEZONE")); err != nil {
		t.Error(err)
	}
	timeout, err := time.ParseDuration(m.env("AUDIT_TIMEOUT"))
	if err != nil {
		t.Fatal(err)
	}
	if job.BackoffLimit == nil || job.ActiveDeadlineSeconds == nil || spec.StartingDeadlineSeconds == nil {
		t.Fatal("backoffLimit and both deadlines must be set")
	}
	tries := int64(*job.BackoffLimit) + 1
	expect(t, map[string]bool{
		"the schedule and the audit share a zone": is(spec.TimeZone, m.env("AUDIT_TIMEZONE")),
		"runs never overlap":                      spec.ConcurrencyPolicy == batchv1.ForbidConcurrent,
		"a run may start an hour late":            *spec.StartingDeadlineSeconds >= 3600,
		"the deadline outlasts every try":         *job.ActiveDeadlineSeconds > tries*int64(timeout.Seconds()),
	})
}

func TestRetries(t *testing.T) {
	m := build(t, base)
	job := m.cronJob.Spec.JobTemplate.Spec
	if job.PodFailurePolicy == nil || len(job.PodFailurePolicy.Rules) != 2 {
		t.Fatal("want a podFailurePolicy with two rules")
	}
	evicted, final := job.PodFailurePolicy.Rules[0], job.PodFailurePolicy.Rules[1]
	disruption := []batchv1.PodFailurePolicyOnPodConditionsPattern{{Type: corev1.DisruptionTarget, Status: corev1.ConditionTrue}}
	codes := final.OnExitCodes
	if codes == nil {
		t.Fatal("the second rule names no exit codes")
	}
	expect(t, map[string]bool{
		"the kubelet restarts nothing": m.pod().RestartPolicy == corev1.RestartPolicyNever,
		"a failure is retried once":    is(job.BackoffLimit, 1),
		"findings exit 0":              m.env("AUDIT_FAIL_ON") == "none",
		"an eviction is retried":       evicted.Action == batchv1.PodFailurePolicyActionIgnore && slices.Equal(evicted.OnPodConditions, disruption),
		"the rule names the container": is(codes.ContainerName, m.pod().Containers[0].Name),
		"exits 2, 3 and 4 are final": final.Action == batchv1.PodFailurePolicyActionFailJob &&
			codes.Operator == batchv1.PodFailurePolicyOnExitCodesOpIn && slices.Equal(codes.Values, []int32{2, 3, 4}),
	})
}

func TestContainer(t *testing.T) {
	m := build(t, base)
	container := m.pod().Containers[0]
	limit := container.Resources.Limits.Memory()
	soft := resource.MustParse(strings.TrimSuffix(m.env("GOMEMLIMIT"), "B"))
	expect(t, map[string]bool{
		"it runs one audit":             slices.Equal(container.Args, []string{"run"}),
		"it revokes nothing":            m.env("AUDIT_REVOKE") == "",
		"Services inject no variables":  is(m.pod().EnableServiceLinks, false),
		"the memory limit is 1Gi":       limit.Equal(resource.MustParse("1Gi")),
		"GOMEMLIMIT is below the limit": soft.Cmp(*limit) < 0,
		"the CPU is limited":            !container.Resources.Limits.Cpu().IsZero(),
	})
}

func TestVolumes(t *testing.T) { checkVolumes(t, build(t, base)) }

func checkVolumes(t *testing.T, m manifests) {
	t.Helper()
	policyVolume, _ := m.mount(t, m.env("AUDIT_POLICY"))
	data, dataMount := m.mount(t, m.env("AUDIT_DATA_DIR"))
	tmp, tmpMount := m.mount(t, "/tmp")
	expect(t, map[string]bool{
		"the policy is the ConfigMap":  policyVolume.ConfigMap != nil && policyVolume.ConfigMap.Name == m.policy.Name,
		"the ConfigMap holds the file": m.policy.Data[path.Base(m.env("AUDIT_POLICY"))] != "",
		"data is on the claim":         data.PersistentVolumeClaim != nil && data.PersistentVolumeClaim.ClaimName == m.claim.Name,
		"data is writable":             !dataMount.ReadOnly,
		"data is in a folder below the volume's root, which the group can read": m.env("AUDIT_DATA_DIR") != dataMount.MountPath,
		"/tmp is writable and on disk":                                          !tmpMount.ReadOnly && tmp.EmptyDir != nil && tmp.EmptyDir.Medium == "",
		"a Meta token is given":                                                 m.env("AUDIT_META_TOKEN_FILE") != "",
	})
	secret := regexp.MustCompile(`TOKEN|SECRET|WEBHOOK|PING`)
	for _, v := range m.pod().Containers[0].Env {
		if !secret.MatchString(v.Name) {
			continue
		}
		volume, _ := m.mount(t, v.Value)
		if !strings.HasSuffix(v.Name, "_FILE") || volume.Secret == nil || !is(volume.Secret.DefaultMode, 0o440) {
			t.Errorf("%s is not a file of the Secret with mode 0440", v.Name)
		}
	}
}

func TestPodsAreRestricted(t *testing.T) {
	m := build(t, base)
	object, err := decode(read(t, "../files-pod.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	files := &object.(*corev1.Pod).Spec
	if got := files.Volumes[0].PersistentVolumeClaim.ClaimName; got != m.claim.Name {
		t.Errorf("the files Pod mounts %s, want %s", got, m.claim.Name)
	}
	evaluator, err := policy.NewEvaluator(policy.DefaultChecks(), nil)
	if err != nil {
		t.Fatal(err)
	}
	restricted := api.LevelVersion{Level: api.LevelRestricted, Version: api.LatestVersion()}
	for name, pod := range map[string]*corev1.PodSpec{"audit": m.pod(), "files": files} {
		t.Run(name, func(t *testing.T) {
			if r := policy.AggregateCheckResults(evaluator.EvaluatePod(restricted, &metav1.ObjectMeta{}, pod)); !r.Allowed {
				t.Fatal(r.ForbiddenDetail())
			}
			const user = 65532 // the Dockerfile's
			expect(t, map[string]bool{
				"it runs as the image's user": is(pod.SecurityContext.RunAsUser, user) && is(pod.SecurityContext.FSGroup, user),
				"file modes are left alone":   is(pod.SecurityContext.FSGroupChangePolicy, corev1.FSGroupChangeOnRootMismatch),
				"the root is read-only":       is(pod.Containers[0].SecurityContext.ReadOnlyRootFilesystem, true),
				"it has no cluster token":     is(pod.AutomountServiceAccountToken, false),
			})
		})
	}
}

func TestSamplePolicyIsValid(t *testing.T) {
	check := exec.CommandContext(t.Context(), binary(t), "check", "--policy", "deploy/base/policies.yaml")
	check.Dir = "../.."
	if out, err := check.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

func TestOverlay(t *testing.T) {
	const ownPolicy = "# the overlay's own\n"
	dir := t.TempDir()
	copyDeploy(t, dir)
	write(t, filepath.Join(dir, "deploy/overlay/policies.yaml"), ownPolicy)
	m := build(t, filepath.Join(dir, "deploy/overlay"))
	checkVolumes(t, m)
	secrets, _ := m.mount(t, m.env("AUDIT_META_TOKEN_FILE"))
	expect(t, map[string]bool{
		"it has its own CronJob":  m.cronJob.Name == "pageaudit-eu",
		"it has its own volume":   m.claim.Name == "pageaudit-data-eu",
		"it has its own Secret":   secrets.Secret.SecretName == "pageaudit-eu",
		"it has its own policy":   m.policy.Data["policies.yaml"] == ownPolicy,
		"it has its own schedule": m.cronJob.Spec.Schedule == "30 3 * * *",
		"it names an image":       m.pod().Containers[0].Image == "registry.example.com/pageaudit:1.0.0",
	})
}

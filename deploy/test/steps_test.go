package test

import (
	"archive/zip"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// installCron follows the page without root: below r.root, and with the reader's own user and group for pageaudit's.
func (r *reader) installCron() {
	r.Helper()
	local := strings.NewReplacer(
		"/etc/", r.root+"/etc/", "/var/", r.root+"/var/", "/usr/local/", r.root+"/usr/local/",
		"sudo useradd", ":", "sudo usermod", ":", "sudo -u pageaudit ", "", "sudo ", "",
		`-o "$USER"`, "", "-o pageaudit", "", "-g pageaudit", "", "chown -R pageaudit", fmt.Sprint("chown -R ", os.Getuid()),
	)
	crontab, wrapper := filepath.Join(r.dir, "deploy/crontab"), filepath.Join(r.dir, "deploy/pageaudit")
	write(r.T, crontab, r.graphURL+"\n"+local.Replace(read(r.T, crontab)))
	write(r.T, wrapper, local.Replace(read(r.T, wrapper)))
	printed := r.enter(local.Replace("mkdir -p /etc/cron.d /usr/local/bin\n" + r.steps("cron")[0]))
	if !strings.HasSuffix(printed, "Nothing here would break a run.\n") {
		r.Fatalf("the steps printed:\n%s", printed)
	}
}

func TestCronSteps(t *testing.T) {
	r := afterFirstAudit(t)
	r.installCron()
	crontab := read(t, r.root+"/etc/cron.d/pageaudit")
	bare := append(regexp.MustCompile(`(?m)^\w+=.*`).FindAllString(crontab, -1), "PATH=/usr/bin:/bin")
	_, job, _ := strings.Cut(crontab, "* * * pageaudit ")
	if printed := r.shell("/", bare, "exec 2>&1; "+strings.TrimSpace(job)+" || echo $?"); printed != "3\n" {
		t.Errorf("want exit 3 for the open findings, and nothing for cron to mail; got:\n%s", printed)
	}
	r.wantQuietNight(r.enter("pageaudit runs --format json"))

	r.enter(r.steps("cron")[1])
	ref := firstRef(t, r.dir+"/review/unassigned.xlsx")
	write(t, r.dir+"/back/from ada.csv", "Ref,Decision,Reviewer\n"+ref+",keep,ada@example.com\n")
	r.enter(`pageaudit review back/*
		pageaudit report --from yesterday --to today --bundle --out auditor
		pageaudit offboard callum --out leavers || [ $? = 3 ]`)
	r.enter(fmt.Sprintf("ls review/*.xlsx auditor/*.zip leavers/*.xlsx %s/var/lib/pageaudit/returned/*", r.root))

	// The job and the reader are two users, who share only the group.
	for fault, find := range map[string]string{
		"the group cannot use these":             "var/lib/pageaudit ! -perm -g+rw",
		"new files here would not get the group": "var/lib/pageaudit etc/pageaudit -type d ! -perm -g+xs",
		"the job cannot read these":              "etc/pageaudit ! -perm -g+r",
		"the job can change these":               "etc/pageaudit -perm -g+w",
		"everyone can open these":                "var/lib/pageaudit etc/pageaudit -perm -o+r",
	} {
		if found := r.shell(r.root, r.env, "find "+find); found != "" {
			t.Errorf("%s:\n%s", fault, found)
		}
	}
	if r.enter("find staff.csv "+r.root+"/etc/pageaudit/staff.csv -newer staff.csv") != "" {
		t.Error("the roster's copy looks newer than it is, which would mislead max_age")
	}
}

// firstRef returns what names a row of a workbook in a review.
func firstRef(t *testing.T, path string) string {
	t.Helper()
	workbook, err := zip.OpenReader(path)
	if err != nil {
		t.Fatal(err)
	}
	defer workbook.Close()
	for _, part := range workbook.File {
		xml, err := fs.ReadFile(workbook, part.Name)
		if err != nil {
			t.Fatal(err)
		}
		if ref := regexp.MustCompile(`R\d+-[A-Z2-7]{16}`).Find(xml); ref != nil {
			return string(ref)
		}
	}
	t.Fatalf("%s has no Ref", path)
	return ""
}

func TestTheWrapperReadsTheCrontabAsCronDoes(t *testing.T) {
	r := afterFirstAudit(t)
	r.installCron()
	crontab := r.root + "/etc/cron.d/pageaudit"
	write(t, crontab, read(t, crontab)+`  AUDIT_ROSTER = "/srv/HR export/$staff.csv" `+"\nAUDIT_SLACK_CHANNEL='#audit'\n# AUDIT_REVOKE=true\n")
	write(t, r.root+"/usr/local/bin/audit", "#!/bin/sh\nenv\n")
	env := "\n" + r.enter("AUDIT_REVOKE=true AUDIT_DATA_DIR=elsewhere pageaudit")
	expect(t, map[string]bool{
		"a value keeps its blanks, unexpanded": strings.Contains(env, "\nAUDIT_ROSTER=/srv/HR export/$staff.csv\n"),
		"quotes go":                            strings.Contains(env, "\nAUDIT_SLACK_CHANNEL=#audit\n"),
		"the crontab beats the shell":          strings.Contains(env, "\nAUDIT_DATA_DIR="+r.root+"/var/lib/pageaudit\n"),
		"neither shell nor comment revokes":    !strings.Contains(env, "AUDIT_REVOKE"),
		"a typed command shows its warnings":   !strings.Contains(env, "AUDIT_LOG_LEVEL"),
	})
}

// Links stand for the mounts.
func TestDockerSteps(t *testing.T) {
	r := afterFirstAudit(t)
	args := strings.Split(r.enter(`docker() { printf '%s\n' "$@"; }`+"\n"+r.steps("The image")[1]), "\n")
	var variables []string
	for i, arg := range args {
		switch arg {
		case "-e":
			variables = append(variables, args[i+1])
		case "-v":
			mount := strings.Split(args[i+1], ":")
			r.enter(fmt.Sprintf("mkdir -p %s; ln -s %s %s", filepath.Dir(r.root+mount[1]), mount[0], r.root+mount[1]))
		}
	}
	r.nightInContainer(variables)
	r.wantQuietNight(r.enter("audit runs --format json"))
}

// kubectl keeps each Secret as a folder, and runs what is meant for the files Pod below $root.
const kubectl = `kubectl() {
	case "$1 $2" in
	"create secret")
		mkdir -p "secrets/$4"
		for arg; do case $arg in --from-file=*) cp "${arg#*=}" "secrets/$4" ;; esac; done ;;
	"create -f") cat >files-pod.yaml ;;
	"exec -i") shift 4; $(echo "$@" | sed "s| /| $root/|g") ;;
	esac
}
`

func TestKubernetesSteps(t *testing.T) {
	r := afterFirstAudit(t)
	steps := r.steps("Kubernetes")
	r.enter("root=" + r.root + "; mkdir $root/data\n" + kubectl + steps[0] + steps[1])
	m := build(t, r.dir+"/deploy/overlay")
	if !strings.Contains(read(t, r.dir+"/files-pod.yaml"), "claimName: "+m.claim.Name+"\n") {
		t.Errorf("the history is not copied to %s", m.claim.Name)
	}
	for _, mount := range m.pod().Containers[0].VolumeMounts {
		switch volume, _ := m.mount(t, mount.MountPath); {
		case volume.Secret != nil:
			if err := os.CopyFS(r.root+mount.MountPath, os.DirFS(r.dir+"/secrets/"+volume.Secret.SecretName)); err != nil {
				t.Fatal(err)
			}
		case volume.ConfigMap != nil:
			for name, text := range m.policy.Data {
				write(t, filepath.Join(r.root, mount.MountPath, name), text)
			}
		}
	}
	var variables []string
	for _, v := range m.pod().Containers[0].Env {
		variables = append(variables, v.Name+"="+v.Value)
	}
	r.nightInContainer(variables)
}

package test

import (
	"os"
	"regexp"
	"testing"
)

// cronie starts no job whose home is missing, and useradd --system makes none.
func TestTheManualMakesTheCronJobsHome(t *testing.T) {
	crontab, err := os.ReadFile("../crontab")
	if err != nil {
		t.Fatal(err)
	}
	manual, err := os.ReadFile("../../docs/deploy.md")
	if err != nil {
		t.Fatal(err)
	}
	home := regexp.MustCompile(`(?m)^HOME=(\S+)`).FindSubmatch(crontab)
	if home == nil {
		t.Fatal("the crontab sets no HOME")
	}
	for _, step := range []string{"useradd --system --user-group --home-dir ", "install -d -o pageaudit -g pageaudit -m 2770 "} {
		if step += string(home[1]); !regexp.MustCompile(step + `\s`).Match(manual) {
			t.Errorf("docs/deploy.md lacks %q", step)
		}
	}
}

package job

import (
	"regexp"
	"strings"
	"testing"
)

func TestAddressesBecomeSafeAndDistinctFileNames(t *testing.T) {
	safe, taken := regexp.MustCompile(`^[a-z0-9_][a-z0-9@._+-]{0,110}$`), map[string]bool{}
	long := strings.Repeat("a", 300)
	for _, owner := range []string{
		"", "a_b@example.com", "a/b@example.com", `a\b@example.com`, "a%b@example.com", "../../a@example.com", "-rf@example.com",
		"nul.a@example.com", "é@example.com", "è@example.com", long + "@example.com", long + "@example.org",
	} {
		name := fileNameOf(owner)
		if !safe.MatchString(name) || strings.HasPrefix(name, "nul.") || taken[name] {
			t.Errorf("%q becomes %q", owner, name)
		}
		taken[name] = true
	}
}

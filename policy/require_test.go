package policy

import (
	"slices"
	"testing"

	"github.com/pageaudit/pageaudit/internal/rule"
)

// Without that, taking the key out of the policy would pass for the end of the rule's findings.
func TestEachKeyOfRequireIsTheSettingOfARule(t *testing.T) {
	var settings []string
	for r := range rule.All() {
		settings = append(settings, r.Settings...)
	}
	for _, key := range requireShape.Keys {
		if !slices.Contains(settings, key) {
			t.Errorf("no row in internal/rule has the setting %s", key)
		}
	}
}

package cover

import (
	"slices"
	"testing"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// A rule whose setting is never in the cover would have its findings dropped, and never resolved.
func TestAPolicyCanAskForEachSetting(t *testing.T) {
	pol, err := policy.Parse("everything.yaml", []byte(`
businesses: [{id: "1", discover: true}]
also_audit: [partners, direct, asset_groups, portfolio]
require: {min_admins: 1, max_admins: 3, two_factor: admins, email_domains: [example.com]}
roster: {domains: [example.com]}`))
	if err != nil {
		t.Fatal(err)
	}
	if lacks := All &^ By(pol, place.Of("1", "11")); lacks != 0 {
		t.Errorf("a Page's cover lacks %v: add the key to this policy, and answer for it in Policy.Requires", lacks.Names())
	}
	want := []string{"page", "two_factor", "email_domains", "roster", "domains"}
	if got := By(pol, place.PortfolioOf("1")).Names(); !slices.Equal(got, want) {
		t.Errorf("a portfolio's cover is %v, and Policy.JudgePortfolio checks %v", got, want)
	}
}

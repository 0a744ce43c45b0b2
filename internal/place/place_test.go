package place

import (
	"fmt"
	"slices"
	"testing"

	"github.com/pageaudit/pageaudit/policy"
)

func TestEachKindOfPlace(t *testing.T) {
	const settings = "https://business.facebook.com/settings/"
	for _, c := range []struct {
		at       Place
		kind     Kind
		writable bool
		admin    []policy.Task
		url      string
	}{
		{Place{}, Nowhere, false, nil, settings + "?business_id="},
		{Of("1", "11"), Page, true, []policy.Task{"MANAGE"}, settings + "pages/11?business_id=1"},
		{PortfolioOf("1"), Portfolio, false, []policy.Task{"ADMIN", "MANAGE"}, settings + "system-users?business_id=1"},
	} {
		admin := slices.DeleteFunc([]policy.Task{"ADMIN", "EMPLOYEE", "MANAGE"}, func(t policy.Task) bool { return !c.at.IsAdmin(Tasks{t}) })
		if c.at.Kind() != c.kind || c.at.Writable(policy.Person) != c.writable || c.at.Writable(policy.Partner) {
			t.Errorf("%v is of kind %d, writable %t", c.at, c.at.Kind(), c.at.Writable(policy.Person))
		}
		if url := c.at.SettingsURL(policy.SystemUser); url != c.url || !slices.Equal(admin, c.admin) {
			t.Errorf("%v has the link %s and the admins %v", c.at, url, admin)
		}
	}
}

func TestTasksAreASetInEitherVocabulary(t *testing.T) {
	classic, plus := Tasks{"ANALYZE", "MODERATE"}, Tasks{"PROFILE_PLUS_MODERATE", "PROFILE_PLUS_ANALYZE", "ANALYZE"}
	if !classic.Equal(plus) || len(classic.With(plus)) != 2 || classic.Equal(classic[:1]) || !classic[:1].Within(plus) {
		t.Error("the vocabularies differ")
	}
	if left := plus.Without(Tasks{"ANALYZE"}); !slices.Equal(left, plus[:1]) || left.Overlaps(classic[:1]) {
		t.Errorf("without ANALYZE there is %v", left)
	}
}

func TestAScopeSeeksOnlyWhatIsNotListed(t *testing.T) {
	pol, err := policy.Parse("p.yaml", []byte(`{businesses: [{id: "1", discover: true}], pages: [{id: "11", tags: emea}, {id: "12"}]}`))
	if err != nil {
		t.Fatal(err)
	}
	for want, scope := range map[string]Scope{
		"2 true []":    {},
		"1 false [13]": {Pages: []policy.ID{"11", "13", "13"}},
		"1 false []":   {Tags: []string{"EMEA"}},
		"0 false []":   {Businesses: []policy.ID{"2"}},
	} {
		all, sought := scope.Discovery(pol, pol.Businesses[0])
		if got := fmt.Sprint(len(scope.Listed(pol)), all, sought); got != want {
			t.Errorf("%v gives %s, want %s", scope, got, want)
		}
	}
}

package sandbox

import (
	"os"
	"slices"
	"strings"
	"testing"
)

func serve(t *testing.T, company Company, options Options) *Server {
	t.Helper()
	s, err := Start(company, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

func TestGenerateAndChurn(t *testing.T) {
	for _, holders := range []int{2, 3, 10} {
		spec := Spec{Seed: 7, Pages: 200, HoldersPerPage: holders, FindingShare: 0.5}
		company, policy := Generate(spec)
		again, samePolicy := Generate(spec)
		equal(t, "company", again, company)
		equal(t, "policy", samePolicy, policy)

		s := serve(t, company, Options{})
		before := s.Snapshot()
		equal(t, "assignments", len(before), 200*holders)
		reported, changed := s.Churn(1, 0.05), 0
		for holding, tasks := range s.Snapshot() {
			if !slices.Equal(tasks, before[holding]) {
				changed++
			}
		}
		equal(t, "reported and changed", []int{reported, changed}, []int{10, 10})
	}
}

func TestExamplePolicyIsTheDemos(t *testing.T) {
	example, err := os.ReadFile("../../policies.yaml")
	if err != nil {
		t.Fatal(err)
	}
	shipped, _ := os.ReadFile("demo.yaml")
	equal(t, "policies.yaml against demo.yaml", string(example), string(shipped))
	if !strings.Contains(DemoPolicy, "\n  customer-care: {roster: {Department: Customer care}}\n") {
		t.Error("the demo's policy has no roster group")
	}
}

func TestDemoNamesEveryHolderOnEveryNight(t *testing.T) {
	company, nights := Demo()
	s := serve(t, company, Options{})
	equal(t, "nights", len(nights), 6)
	for _, night := range nights {
		night(s)
		for holding := range s.Snapshot() {
			if !slices.ContainsFunc(company.Businesses[0].Users, func(u User) bool { return u.ID == holding.User }) {
				t.Errorf("%v is not in the directory", holding)
			}
		}
	}
}

package audit_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/pageaudit/pageaudit/audit"
	"github.com/pageaudit/pageaudit/internal/sandbox"
	"github.com/pageaudit/pageaudit/policy"
)

func TestMetasOwnReasonShows(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		fault sandbox.Fault
		says  []string
	}{
		"text for users": {
			sandbox.Fault{Code: 100, Subcode: 1752203, Message: "Invalid parameter", UserTitle: "Not allowed", UserMessage: "The Page is\nrestricted."},
			list("code 100, subcode 1752203", "Invalid parameter / Not allowed / The Page is restricted.", "No cure is known"),
		},
		"a permission named there": {sandbox.Fault{Code: 200, UserMessage: "Grant pages_show_list"}, list("Make a new token that has pages_show_list")},
		"one named under code 190": {sandbox.Fault{Code: 190, Message: "pages_read_engagement must be granted"}, list("Make a new token that has pages_read_engagement")},
		"none named":               {sandbox.Fault{Code: 10}, list("Meta denied the request (code 10: ", "Probably the token lacks pages_manage_metadata")},
		"a token that was valid":   {sandbox.Fault{Code: 190, Subcode: 460}, list("code 190, subcode 460", "probably lacks full control")},
		"a wait that is too long":  {sandbox.Fault{Code: 80001, Subcode: 2446079, RegainMinutes: 2000}, list("time limit", "code 80001, subcode 2446079")},
		"the same for the app":     {sandbox.Fault{Code: 4, Subcode: 1504022, RegainMinutes: 2000}, list("time limit", "code 4, subcode 1504022")},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, basePolicy)
			w.breakPage("11", c.fault)
			problem := w.run().Pages[0].Problem
			for _, part := range c.says {
				contains(t, problem, part)
			}
		})
	}
}

func TestTheFirstCauseOutlivesLaterOnes(t *testing.T) {
	w := newWorld(t, basePolicy)
	w.breakPage("11", sandbox.Fault{Code: 2, Subcode: 99, Times: 1})
	w.breakPage("11", sandbox.Fault{Kind: sandbox.NoData})
	contains(t, w.run().Pages[0].Problem, "no data; before that, Meta could not answer (code 2, subcode 99")
}

func TestAMissingPageTokenIsToldByItsCause(t *testing.T) {
	t.Parallel()
	for scope, o := range map[sandbox.Scope]sandbox.Options{
		sandbox.ScopeEngagement: {OmitAccountTokens: true, OmitBusinessTokens: true},
		sandbox.ScopeShowList:   {OmitNodeToken: true, OmitBusinessTokens: true},
	} {
		t.Run(string(scope), func(t *testing.T) {
			w := newWorld(t, basePolicy)
			o.MissingScopes = []sandbox.Scope{scope}
			w.Configure(func(current *sandbox.Options) { *current = o })
			problem := w.run().Pages[0].Problem
			contains(t, problem, "no Page token was to be had: Meta asks for the permission "+string(scope)+" (code 10")
			contains(t, problem, "without one, Meta wants a Page token (code 190")
			contains(t, problem, "Make a new token that has "+string(scope))
		})
	}
}

func TestARefusedNameDoesNotCostTheToken(t *testing.T) {
	w := newWorld(t, basePolicy)
	w.Configure(func(o *sandbox.Options) { o.OmitAccountTokens, o.OmitBusinessTokens = true, true })
	w.Inject(sandbox.Fault{Object: "11", Edge: sandbox.EdgeNode, Field: "name", Code: 10})
	equal(t, "pages", statuses(w.run()), list("11 complete", "12 complete"))
}

func TestExpiryIsAskedOfTheApp(t *testing.T) {
	t.Parallel()
	soon := time.Now().Add(3 * day).Truncate(time.Second).UTC()
	for name, c := range map[string]struct {
		secret  string
		options sandbox.Options
		want    time.Time
	}{
		"a system user, by the app token": {"made-up-app-secret", sandbox.Options{TokenExpires: soon}, soon},
		"a system user, without a secret": {"", sandbox.Options{TokenExpires: soon}, time.Time{}},
		"a person, without a secret":      {"", sandbox.Options{TokenExpires: soon, Me: sandbox.MePerson}, soon},
		"only data access ends":           {"made-up-app-secret", sandbox.Options{DataAccessExpires: soon}, time.Time{}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			co := company()
			co.Businesses[0].AppSecret = c.secret
			w := startWorld(t, co, basePolicy)
			w.now = time.Now()
			w.Configure(func(o *sandbox.Options) { *o = c.options })
			r := w.run()
			equal(t, "date", r.Evidence.Businesses[0].TokenExpires, c.want)
			equal(t, "warned", len(r.Run.Warnings) == 1, !c.want.IsZero())
		})
	}
}

func TestARefusedFieldLosesNoOther(t *testing.T) {
	w := newWorld(t, strings.Replace(basePolicy, `"23"`, "cy@example.com", 1))
	w.Inject(sandbox.Fault{Field: "two_fac_status", Code: 200})
	r := w.run()
	equal(t, "verdict", r.Verdict(), "All clear: access to 2 Pages matches the policy.")
	contains(t, fmt.Sprint(r.Run.Warnings), "two-factor states of business 1 could not be read")

	w.policy += "require: {two_factor: admins}"
	r = w.run()
	equal(t, "where the policy needs it", r.Run.Status, audit.RunPartial)
	equal(t, "findings", findings(r.Findings), nil)
	equal(t, "undecided", r.Run.Counts.Undecided, 4)

	w.ClearFaults()
	w.Inject(sandbox.Fault{Field: "email", Code: 200})
	r = w.run()
	equal(t, "without addresses", r.Run.Status, audit.RunPartial)
	equal(t, "Ada", r.Pages[0].Access[0].TwoFactor, policy.TwoFactorOn)
}

func TestListsThatPageByOffsetAreReadToTheirEnd(t *testing.T) {
	t.Parallel()
	c, text := sandbox.Generate(sandbox.Spec{Seed: 1, Pages: 30, People: 20, HoldersPerPage: 9, FindingShare: 0.2})
	w := startWorld(t, c, text)
	want := w.run()
	w.Configure(func(o *sandbox.Options) { o.OffsetPaging, o.LimitCap = true, 4 })
	got := w.run()
	equal(t, "problems", got.Run.Problems, nil)
	equal(t, "pages", got.Pages, want.Pages)

	survey, err := w.auditor.Survey(t.Context(), []policy.Business{{ID: policy.ID(sandbox.GeneratedBusiness), Discover: true, TokenEnv: "AUDIT_META_TOKEN"}})
	must(t, err)
	equal(t, "discovered", survey.Run.Counts.Pages[audit.Complete], 30)

	w.Inject(sandbox.Fault{Edge: sandbox.EdgeAssignedUsers, Kind: sandbox.SameCursor})
	contains(t, w.run().Pages[0].Problem, "never came to an end")
}

func TestAnotherProgramsQuotaDoesNotSlowUs(t *testing.T) {
	t.Parallel()
	c, text := sandbox.Generate(sandbox.Spec{Seed: 1, Pages: 200, People: 5, HoldersPerPage: 2})
	w := startWorld(t, c, text)
	w.Configure(func(o *sandbox.Options) { o.InsightsUsage = 97 })
	equal(t, "complete", w.run().Run.Complete, true)
	equal(t, "largest batch", w.Stats().LargestBatch, 50)
}

func TestATwoFactorFindingShowsMetasWord(t *testing.T) {
	w := newWorld(t, basePolicy+"require: {two_factor: admins}")
	w.SetUser("1", sandbox.User{ID: ada, Name: "Ada", TwoFactor: "NOT_REQUIRED"})
	r := w.run()
	equal(t, "findings", findings(r.Findings), list("11 21 no_two_factor new", "12 21 no_two_factor new"))
	contains(t, r.Findings[0].Message, `(Meta says "NOT_REQUIRED")`)
}

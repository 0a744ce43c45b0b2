package audit

import (
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/audit/internal/graph"
	"github.com/pageaudit/pageaudit/policy"
)

// A survey says what to read.
type survey struct {
	// businesses have Discover set only if their listings are to be read whole.
	businesses []policy.Business
	listed     map[policy.ID][]policy.Page // by business
	// sought holds, by business, Pages that the scope names and only discovery could bring in.
	sought map[policy.ID][]policy.ID
	// idleTags are in the scope but select no Page.
	idleTags []string

	edges         graph.Edges
	edgesOptional bool
	needDirectory bool
	needSelf      bool
	// needListing is set if a sought Page could be written to, and so must really be discovered.
	needListing bool
	past        memory
}

var allEdges = graph.Edges{Partners: true, Direct: true}

// emptySurvey reads what the policy needs of each Page, but has no Pages yet.
func emptySurvey(pol *policy.Policy) survey {
	return survey{
		listed: map[policy.ID][]policy.Page{}, sought: map[policy.ID][]policy.ID{},
		edges:         graph.Edges{Partners: slices.Contains(pol.AlsoAudit, policy.Partner), Direct: slices.Contains(pol.AlsoAudit, policy.Direct)},
		needDirectory: pol.NeedsDirectory(), needSelf: pol.Revoke.Enabled, needListing: pol.Revoke.Enabled && pol.Revoke.Discovered,
	}
}

func newSurvey(pol *policy.Policy, scope Scope) survey {
	job := emptySurvey(pol)
	job.idleTags = slices.Clone(scope.Tags)
	for _, p := range pol.Pages {
		carries := func(tag string) bool { return slices.Contains(p.Tags, strings.ToLower(tag)) }
		if admits(scope.Businesses, p.Business) && admits(scope.Pages, p.ID) && (len(scope.Tags) == 0 || slices.ContainsFunc(scope.Tags, carries)) {
			job.listed[p.Business] = append(job.listed[p.Business], p)
			job.idleTags = slices.DeleteFunc(job.idleTags, carries)
		}
	}
	for _, b := range pol.Businesses {
		if !admits(scope.Businesses, b.ID) {
			continue
		}
		// Only listed Pages have tags, and named Pages need no listing.
		b.Discover = b.Discover && len(scope.Tags) == 0
		for _, id := range scope.Pages {
			if _, listed := pol.Page(b.ID, id); b.Discover && !listed && !slices.Contains(job.sought[b.ID], id) {
				job.sought[b.ID] = append(job.sought[b.ID], id)
			}
		}
		b.Discover = b.Discover && len(scope.Pages) == 0
		if b.Discover || len(job.listed[b.ID])+len(job.sought[b.ID]) > 0 {
			job.businesses = append(job.businesses, b)
		}
	}
	return job
}

// admits treats an empty filter as no filter.
func admits(filter []policy.ID, id policy.ID) bool {
	return len(filter) == 0 || slices.Contains(filter, id)
}

// describe adds to the evidence what the survey asks, and what it cannot see.
func (job survey) describe(e *Evidence) {
	e.Requests = append(job.edges.Requests(), graph.DirectoryRequest)
	if slices.ContainsFunc(job.businesses, func(b policy.Business) bool { return b.Discover }) {
		e.Requests = append(e.Requests, graph.OwnedPages.Request(), graph.ClientPages.Request())
	}
	e.BlindSpots = []string{
		"A partner's own staff are probably not visible.",
		"Access that comes through a business asset group may not be visible.",
		"Admins of the business portfolio can assign themselves any Page at any time.",
		"Access that was granted and taken away between two runs leaves no trace.",
	}
	if !job.edges.Partners {
		e.BlindSpots = append(e.BlindSpots, "Partner businesses were not read: also_audit lacks partners.")
	}
	if !job.edges.Direct {
		e.BlindSpots = append(e.BlindSpots, "Direct roles of people outside the business were not read: also_audit lacks direct.")
	}
	for _, b := range job.businesses {
		if !b.Discover {
			e.BlindSpots = append(e.BlindSpots, "Pages of business "+string(b.ID)+" were not discovered: only those named were read.")
		}
	}
}

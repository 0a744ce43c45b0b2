package timeline

import (
	"cmp"

	"github.com/pageaudit/pageaudit/policy"
)

// A PageKey is the unit of the audit: a Page within a business or, without a
// Page, the business's portfolio.
type PageKey struct {
	Business policy.ID `json:"business,omitempty"`
	Page     policy.ID `json:"page,omitempty"`
}

// A Key is one holder on a Page. IDs are unique only within an edge.
type Key struct {
	PageKey
	Holder policy.ID
	Edge   policy.Kind
}

// EdgeOf is empty for every row of assigned_users, so that a holder stays the
// same holder on a night when Meta omits their type.
func EdgeOf(k policy.Kind) policy.Kind {
	if k == policy.Partner || k == policy.Direct || k == policy.Invitee {
		return k
	}
	return ""
}

// A Subject names a holder on a Page. It has the fields of audit.Subject, so
// that either converts to the other.
type Subject struct {
	Business   policy.ID   `json:"business"`
	Page       policy.ID   `json:"page"`
	PageName   string      `json:"page_name"`
	Holder     policy.ID   `json:"holder"`
	HolderName string      `json:"holder_name"`
	Kind       policy.Kind `json:"kind,omitempty"`
}

// Key returns what stays the same when names change.
func (s Subject) Key() Key { return Key{PageKey{s.Business, s.Page}, s.Holder, EdgeOf(s.Kind)} }

// Anywhere returns the same holder within their business, on no Page.
func (k Key) Anywhere() Key {
	k.Page = ""
	return k
}

// String is a released format: Slack's kept news is filed under it.
func (k Key) String() string {
	s := string(k.Business + "/" + k.Page + "/" + k.Holder)
	if k.Edge != "" {
		s += "/" + string(k.Edge)
	}
	return s
}

// CompareIDs orders IDs as numbers.
func CompareIDs(a, b policy.ID) int {
	return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
}

// Compare orders Pages by business and ID.
func (k PageKey) Compare(o PageKey) int {
	return cmp.Or(CompareIDs(k.Business, o.Business), CompareIDs(k.Page, o.Page))
}

// Compare orders holders by Page, edge and ID.
func (k Key) Compare(o Key) int {
	return cmp.Or(k.PageKey.Compare(o.PageKey), cmp.Compare(k.Edge, o.Edge), CompareIDs(k.Holder, o.Holder))
}

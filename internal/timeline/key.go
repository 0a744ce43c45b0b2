package timeline

import (
	"cmp"

	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// A Key is one holder in one place. IDs are unique only within an edge.
type Key struct {
	place.Place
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
func (s Subject) Key() Key { return Key{place.Of(s.Business, s.Page), s.Holder, EdgeOf(s.Kind)} }

// Person returns who k is about.
func (k Key) Person() identity.Key { return PersonOf(k.Business, k.Holder, k.Edge) }

// PersonOf returns the key of a holder within their business, in whatever place.
func PersonOf(business, holder policy.ID, kind policy.Kind) identity.Key {
	return identity.Key{Business: identity.ID(business), Holder: identity.ID(holder), Edge: identity.Edge(EdgeOf(kind))}
}

// String is a released format: Slack's kept news is filed under it.
func (k Key) String() string {
	s := string(k.Business + "/" + k.Page + "/" + k.Holder)
	if k.Edge != "" {
		s += "/" + string(k.Edge)
	}
	return s
}

// Compare orders holders by Page, edge and ID.
func (k Key) Compare(o Key) int {
	return cmp.Or(k.Place.Compare(o.Place), cmp.Compare(k.Edge, o.Edge), place.CompareIDs(k.Holder, o.Holder))
}

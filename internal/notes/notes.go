// Package notes is what one audit leaves for the next, besides its readings,
// its findings and its timeline. They travel as audit.Carried's Notes.
package notes

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/pageaudit/pageaudit/internal/cover"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/ledger"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/internal/roster"
	"github.com/pageaudit/pageaudit/policy"
)

// version is raised when a night needs something of the last audit that earlier releases did not store.
const version = 2

// Dropped is the state of a carried finding of which a run has told that the policy no longer asks for its check.
const Dropped = "dropped"

// Notes are all of them.
type Notes struct {
	// Older is set on decoded notes of an earlier version.
	Older bool
	// Cover is what the policy asked of each known place when it was last in scope.
	Cover cover.Map
	// TokenOwners has one for each business with a self.
	TokenOwners map[policy.ID]TokenOwner
	// Marks has the places that have any.
	Marks map[place.Place]Marks
	// Roster is the shape of the last roster that was read whole.
	Roster  roster.Shape
	Leavers ledger.Leavers
	// Resembled has, for each holder with a finding who resembled a leaver, the address of that row.
	Resembled map[identity.Key]string
}

// Marks are what a place's last reading does not tell.
type Marks struct {
	// Missed is set if the last audit that was to read it did not read it whole.
	Missed bool `json:"missed,omitempty"`
	// Sought is set if only a run with --page has found it to be the business's.
	Sought bool `json:"sought,omitempty"`
	// Gone is set from when the listings lose a discovered Page until they name it again.
	Gone bool `json:"gone,omitempty"`
}

// GaveUp reports whether audits by pol no longer look for a Page: the business has lost it, the finding
// that said so is closed, and the policy does not list it.
func (n Notes) GaveUp(pol *policy.Policy, at place.Place) bool {
	_, listed := pol.Page(at.Business, at.Page)
	return !listed && n.Marks[at].Gone && !n.Cover.Of(at).Has(cover.Place)
}

// A TokenOwner ties a business's self to the token that it was written for.
type TokenOwner struct {
	Self policy.ID `json:"id"`
	// Me is what /me said when that value was first used.
	Me policy.ID `json:"me,omitempty"`
	// Token is the mark of the last token known to be that user's, for when /me does not answer.
	Token string `json:"token,omitempty"`
}

// Next returns what to keep after tonight. stale says why the policy's self is not to be trusted, if the token is now somebody else's.
func (then TokenOwner) Next(now TokenOwner) (keep TokenOwner, stale string) {
	same := then.Token == now.Token
	if then.Me != "" && now.Me != "" {
		same = then.Me == now.Me
	}
	if same || then == (TokenOwner{}) {
		now.Me = cmp.Or(now.Me, then.Me)
		return now, ""
	}
	return then, fmt.Sprintf("the policy's self, %s, is not trusted, because the token's user was %s when it was first used "+
		"and is now %s. Change self, or run once without it, to start afresh",
		now.Self, cmp.Or(then.Me, "unknown"), cmp.Or(now.Me, "unknown"))
}

// A note is one stored value. The first has the version, the usual cover and the roster. They are a released
// format: fields may be added, never renamed.
type note struct {
	Version int          `json:"version,omitempty"`
	Roster  roster.Shape `json:"roster,omitzero"`
	place.Place
	Marks     Marks          `json:"marks,omitzero"`
	Checks    []string       `json:"checks,omitempty"`
	Self      *TokenOwner    `json:"self,omitempty"`
	Leavers   ledger.Leavers `json:"leavers,omitempty"`
	Holder    identity.ID    `json:"holder,omitempty"`
	Edge      identity.Edge  `json:"edge,omitempty"`
	Resembled string         `json:"resembled,omitempty"`
}

// Encode returns small values, most of which stay the same from night to night.
func (n Notes) Encode() []json.RawMessage {
	list := []note{{Version: version, Roster: n.Roster, Checks: n.Cover.Usual.Names()}}
	for _, at := range slices.SortedFunc(maps.Keys(n.Cover.Other), place.Place.Compare) {
		list = append(list, note{Place: at, Checks: n.Cover.Other[at].Names()})
	}
	for _, business := range slices.Sorted(maps.Keys(n.TokenOwners)) {
		list = append(list, note{Place: place.PortfolioOf(business), Self: new(n.TokenOwners[business])})
	}
	for _, at := range slices.SortedFunc(maps.Keys(n.Marks), place.Place.Compare) {
		list = append(list, note{Place: at, Marks: n.Marks[at]})
	}
	for _, address := range slices.Sorted(maps.Keys(n.Leavers)) {
		list = append(list, note{Leavers: ledger.Leavers{address: n.Leavers[address]}})
	}
	for _, k := range slices.SortedFunc(maps.Keys(n.Resembled), identity.Key.Compare) {
		business := place.Place{Business: policy.ID(k.Business)}
		list = append(list, note{Place: business, Holder: k.Holder, Edge: k.Edge, Resembled: n.Resembled[k]})
	}
	values := make([]json.RawMessage, len(list))
	for i := range list {
		values[i], _ = json.Marshal(list[i]) // strings always encode
	}
	return values
}

// Decode skips a value that it cannot read.
func Decode(values []json.RawMessage) Notes {
	all := Notes{Older: true, TokenOwners: map[policy.ID]TokenOwner{}, Marks: map[place.Place]Marks{}, Leavers: ledger.Leavers{}}
	all.Cover.Other, all.Resembled = map[place.Place]cover.Set{}, map[identity.Key]string{}
	for _, value := range values {
		var n note
		switch {
		case json.Unmarshal(value, &n) != nil:
		case n.Leavers != nil:
			maps.Copy(all.Leavers, n.Leavers)
		case n.Resembled != "":
			all.Resembled[identity.Key{Business: identity.ID(n.Business), Holder: n.Holder, Edge: n.Edge}] = n.Resembled
		case n.Self != nil:
			all.TokenOwners[n.Business] = *n.Self
		case n.Marks != Marks{}:
			all.Marks[n.Place] = n.Marks
		case n.Kind() == place.Nowhere:
			all.Older, all.Cover.Usual, all.Roster = n.Version < version, cover.Named(n.Checks...), n.Roster
		default:
			all.Cover.Other[n.Place] = cover.Named(n.Checks...)
		}
	}
	return all
}

// Package notes is what one audit leaves for the next, besides its readings,
// its findings and its timeline. They travel as audit.Carried's Notes.
package notes

import (
	"encoding/json"
	"maps"
	"slices"

	"github.com/pageaudit/pageaudit/internal/cover"
	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// Notes are all of them.
type Notes struct {
	// Cover is what the policy asked of each known place when it was last in scope.
	Cover cover.Map
	// TokenOwners has one for each business with a self.
	TokenOwners map[policy.ID]TokenOwner
}

// A TokenOwner ties a business's self to the token that it was written for.
type TokenOwner struct {
	Self policy.ID `json:"id"`
	// Me is what /me said when that value was first used.
	Me policy.ID `json:"me,omitempty"`
	// Token is the mark of the last token known to be that user's, for when /me does not answer.
	Token string `json:"token,omitempty"`
}

// A note is one stored value. The first has the usual cover. They are a released
// format: fields may be added, never renamed.
type note struct {
	place.Place
	Checks []string    `json:"checks,omitempty"`
	Self   *TokenOwner `json:"self,omitempty"`
}

// Encode returns small values, most of which stay the same from night to night.
func (n Notes) Encode() []json.RawMessage {
	list := []note{{Checks: n.Cover.Usual.Names()}}
	for _, at := range slices.SortedFunc(maps.Keys(n.Cover.Other), place.Place.Compare) {
		list = append(list, note{Place: at, Checks: n.Cover.Other[at].Names()})
	}
	for _, business := range slices.Sorted(maps.Keys(n.TokenOwners)) {
		list = append(list, note{Place: place.PortfolioOf(business), Self: new(n.TokenOwners[business])})
	}
	values := make([]json.RawMessage, len(list))
	for i := range list {
		values[i], _ = json.Marshal(list[i]) // strings always encode
	}
	return values
}

// Decode skips a value that it cannot read.
func Decode(values []json.RawMessage) Notes {
	all := Notes{Cover: cover.Map{Other: map[place.Place]cover.Set{}}, TokenOwners: map[policy.ID]TokenOwner{}}
	for _, value := range values {
		var n note
		switch {
		case json.Unmarshal(value, &n) != nil:
		case n.Self != nil:
			all.TokenOwners[n.Business] = *n.Self
		case n.Kind() == place.Nowhere:
			all.Cover.Usual = cover.Named(n.Checks...)
		default:
			all.Cover.Other[n.Place] = cover.Named(n.Checks...)
		}
	}
	return all
}

package audit

import (
	"time"

	"github.com/pageaudit/pageaudit/policy"
)

// Evidence says what was asked, of whom, and with which policy.
type Evidence struct {
	Tool     string `json:"tool"`
	Database string `json:"database"` // the data folder's random identity
	GraphURL string `json:"graph_url"`
	// APIVersion was asked for; APIServed is what Meta says answered.
	APIVersion   string     `json:"api_version"`
	APIServed    string     `json:"api_served"`
	Businesses   []Business `json:"businesses"`
	Requests     []string   `json:"requests"`
	Policy       string     `json:"policy"`
	PolicySHA256 string     `json:"policy_sha256"`
	// NamesOwners is set if the policy has an owner anywhere, be it outside the run's scope.
	NamesOwners bool `json:"names_owners,omitempty"`
	// RenamedOwners are the holders whose address was an owner's, and is now another.
	RenamedOwners []RenamedOwner `json:"renamed_owners,omitempty"`
	// Roster is the staff list that was used, and RosterRows the number of its rows with an address.
	Roster       string   `json:"roster,omitempty"`
	RosterSHA256 string   `json:"roster_sha256,omitempty"`
	RosterRows   int      `json:"roster_rows,omitempty"`
	Timezone     string   `json:"timezone"`
	BlindSpots   []string `json:"blind_spots"`
}

// A Business is one business of a run, and the identity that read it.
type Business struct {
	ID        policy.ID `json:"id"`
	Name      string    `json:"name"`
	TokenEnv  string    `json:"token_env"`
	TokenID   policy.ID `json:"token_id"`
	TokenName string    `json:"token_name"`
	// Owner reviews its portfolio, and the access that owners have to their own Pages.
	Owner string `json:"owner,omitempty"`
	// TokenExpires is zero if the token never expires or Meta does not tell.
	TokenExpires time.Time `json:"token_expires,omitzero"`
}

// A RenamedOwner is a holder whom the policy names as an owner by an address that they had earlier.
type RenamedOwner struct {
	Business policy.ID `json:"business"`
	Holder   policy.ID `json:"holder"`
	Owner    string    `json:"owner"`
}

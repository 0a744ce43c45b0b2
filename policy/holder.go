package policy

import "strings"

// Holder is someone, or something, with access to a Page.
type Holder struct {
	ID        ID
	Kind      Kind
	Name      string // it never allows or bars anybody, but can raise doubt
	Email     string // from the business's directory; empty where it gives none
	Tasks     []Task // Meta's raw names
	TwoFactor TwoFactor
	Inactive  bool // a direct role that Meta marks as inactive
}

// address returns the holder's address as the policy spells addresses, or ""
// if no address can name them.
func (h Holder) address() string {
	if !h.Kind.Assigned() || !strings.Contains(h.Email, "@") {
		return ""
	}
	return fold(h.Email)
}

// Kind tells how a holder comes by their access.
type Kind string

// The kinds of holder.
const (
	Person      Kind = "person"      // a user of the business
	SystemUser  Kind = "system_user" // a program that acts for the business
	Partner     Kind = "partner"     // another business
	Direct      Kind = "direct"      // a person with a role outside any business
	UnknownKind Kind = "unknown"     // a row of assigned_users whose type nothing tells
	Invitee     Kind = "invitation"  // an address with an open invitation to a portfolio
	AssetGroup  Kind = "asset_group" // no holder's own kind: a group gives tasks to people and system users
)

// Assigned reports whether holders of this kind are rows of assigned_users.
func (k Kind) Assigned() bool {
	return k == Person || k == SystemUser || k == UnknownKind
}

// inDirectory reports whether the business's directory could list the holder.
func (k Kind) inDirectory() bool {
	return k == Person || k == UnknownKind
}

// mayBePerson reports whether a link or the roster can be about the holder.
func (k Kind) mayBePerson() bool { return k.inDirectory() || k == Direct }

// TwoFactor is what the directory says of a person's two-factor
// authentication. It is empty for a holder who is not a person.
type TwoFactor string

// The states of two-factor authentication.
const (
	TwoFactorOn      TwoFactor = "on"
	TwoFactorOff     TwoFactor = "off"
	TwoFactorUnknown TwoFactor = "unknown"
)

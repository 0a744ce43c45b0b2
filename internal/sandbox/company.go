package sandbox

// ID names a business, a Page or a user.
type ID string

// Task is one of Meta's task names, such as "MANAGE".
type Task string

// Company is everything that the sandbox knows when it starts.
type Company struct {
	Businesses []Business
}

// Business is a business portfolio and the token that reads it. Only ID is required.
type Business struct {
	ID        ID
	Name      string
	Token     string // made up if empty; two businesses may share one
	AppSecret string // if set, every token of this business needs its appsecret_proof
	Suffix    string // of AUDIT_META_TOKEN_<Suffix> in [Server.Env]; by default the position, from "2"
	Self      ID     // the token's own user; by default a system user who holds nothing
	Users     []User // a holder who is missing here becomes an Unlisted person
	Pages     []Page

	Invitations []Invitation
	Groups      []Group
	TwoFactor   string // two_factor_type; none if empty
}

// TwoFactor is a person's two_fac_status. If empty, the directory does not tell.
type TwoFactor string

// The two-factor states that the directory can tell.
const (
	TwoFactorOn  TwoFactor = "enabled"
	TwoFactorOff TwoFactor = "disabled"
)

// User is a person or a system user of one business.
type User struct {
	ID        ID
	Name      string
	Email     string
	TwoFactor TwoFactor
	Role      string // in the portfolio; EMPLOYEE if empty
	System    bool
	Unlisted  bool // hidden from the directory, though Pages and groups list them
	Removed   bool // no longer in the business, so neither listed nor counted
}

// Page is a Page as one business sees it. Another business may have the same ID with other assignments.
type Page struct {
	ID       ID
	Name     string
	Client   bool // listed by client_pages, not owned_pages
	Hidden   int  // rows that total_count includes but no page shows
	Assigned []Assignment
	Agencies []Agency
	Roles    []Role
}

// Assignment is a row of assigned_users.
type Assignment struct {
	User  ID
	Tasks []Task
}

// Agency is a partner business with access to a Page.
type Agency struct {
	ID     ID
	Name   string
	Tasks  []Task
	Status string // access_status; CONFIRMED if empty
}

// Role is the access of a person outside any business.
type Role struct {
	ID       ID
	Name     string
	Tasks    []Task
	Inactive bool // the account is deactivated: only include_deactivated shows it
}

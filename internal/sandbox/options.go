package sandbox

import "time"

// Options choose between the behaviours that Meta may have. The zero value is a prompt, well-behaved API that
// wants a Page token on a Page's edges.
type Options struct {
	Latency     time.Duration // of each Graph request
	ItemLatency time.Duration // added for each item of a batch

	PostAdds           bool      // POST adds to the tasks held instead of replacing them
	PostAlsoStores     []Task    // stored by every POST on top of what it asked for
	DeleteRefused      bool      // DELETE gives code 200
	DeleteIneffective  bool      // DELETE succeeds, but the access survives
	SuccessFalse       bool      // writes change nothing and answer {"success": false}
	StaleReads         int       // how many reads of a Page still show what it was before a write
	SuccessAsText      bool      // success is "true" or "false", in quotes
	WritesNeedBusiness bool      // writes without the business parameter give code 100
	WritesNeed         TokenKind // the only kind of token that may write; if zero, whichever may read
	WriteRefusal       int       // the code that the other kind gets; 200 if zero

	AcceptBusinessToken bool // a Page's edges take the business's own token too
	SelfNeedsManage     bool // a Page where Self is no admin gives no token, and code 190 with subcode 492
	OmitBusinessTokens  bool // owned_pages and client_pages give no access_token
	OmitAccountTokens   bool // nor does /me/accounts
	OmitNodeToken       bool // nor does the Page itself
	ListOnlyAssigned    bool // owned_pages and client_pages leave out a Page where Self holds nothing
	RolesShowOnlyOwner  bool // a Page's roles has one row, the token's owner, whoever else has a role

	GroupsShowOnPages  bool // a Page's assigned_users includes what asset groups give
	GroupsSayPageRoles bool // a group's members have page_roles, not page_tasks; asking for the other name gives code 100
	GroupTasksByName   bool // that key comes only when it is asked for
	GroupsRefuseNames  bool // asking for either name gives code 100
	GroupsOmitTasks    bool // the key never comes, even when it may be asked for

	HidePeople  bool // business_users has no rows, as if each person were [User.Unlisted]
	CountHidden bool // the total_count of business_users and system_users includes those whom they hide

	OmitUserType   bool
	LowerUserType  bool
	Vocabulary     Vocabulary
	ShuffleTasks   bool // in another order at each read
	EmptyDirectory bool // business_users and system_users have no rows
	OmitRoles      bool // the portfolio's lists give no role
	LimitCap       int  // 100 if zero
	OffsetPaging   bool // lists have no cursors, and go on from the offset in next

	Me                Identity
	DebugTokenRefused bool      // even to the app token; a system user's own token is always refused
	TokenExpires      time.Time // never if zero; once past, every call gives code 190
	DataAccessExpires time.Time
	MissingScopes     []Scope
	Version           string // the version that answers, whichever was asked for
	Quota             Quota
	InsightsUsage     int           // percent of the ads_insights quota that some other program has used
	ClockAhead        time.Duration // added to the Date of each Graph answer
	OmitDate          bool

	SlackInterval time.Duration // a message that follows another sooner gets 429
}

// TokenKind tells a Page's token from the one that it was got with.
type TokenKind int

// The kinds of token.
const (
	PageToken TokenKind = iota + 1
	BusinessToken
)

// Identity is whose token [Business.Token] is.
type Identity int

// The owners that a token can have.
const (
	MeSystemUser       Identity = iota // /me gives Self and leaves business_users out
	MeSystemUserStrict                 // the same, but asking for business_users gives code 100
	MePerson                           // /me gives an app-scoped ID, which business_users maps to Self
	MeUnmappable                       // the same without the mapping
	MePage                             // it is the Page token of the business's first Page
)

// Scope is a permission of a token.
type Scope string

// The permissions that the sandbox enforces.
const (
	ScopeMetadata   Scope = "pages_manage_metadata" // reading assigned_users (code 10) and roles (283)
	ScopeBusiness   Scope = "business_management"   // a business's edges (200), agencies (283); empties /me/accounts
	ScopeShowList   Scope = "pages_show_list"       // /me/accounts (10)
	ScopeEngagement Scope = "pages_read_engagement" // a Page itself, and so its token (100)
)

package roster

import (
	"regexp"
	"slices"
	"strings"
)

// An export is what one system's staff list means, beyond what any list would.
type export struct {
	name string
	// knownBy has alternatives. Each is the keys of headers that must all be there; one with capitals must be spelt so.
	knownBy []string
	// noDates is set where an HR list could have those headers too. A directory knows no dates of employment.
	noDates bool
	// labelled is set where a row of labels under the header is needed to know it.
	labelled bool

	// addresses are tried in order, and the first cell that is filled is the main address.
	addresses []*regexp.Regexp
	// These match more headers for each role. A flag that is true closes the account, and so does an expiry that has passed.
	others, statuses, flags, lastDays, expiry *regexp.Regexp
	departments                               []string
	words                                     vocabulary
}

var (
	emailOrPrincipal = []*regexp.Regexp{emailHeader, whole(`userprincipalname`)}
	// In an HR system, someone who is suspended is still employed.
	directoryWords = words(gone, "Suspended", "Archived")
	// inactiveOnLeave is for systems that call people Inactive during leave too.
	inactiveOnLeave = join(words(leaving, "Inactive", "Inactive external"), words(working, "Active external"))
)

// exports are tried in order.
var exports = []export{
	{
		name: "Google Workspace", knownBy: []string{"emailaddressrequired"},
		words: directoryWords,
	},
	{
		name: "GAM", knownBy: []string{"primaryemail suspended", "primaryemail archived", "suspended archived"}, noDates: true,
		others: whole(`emails\d+address|(noneditable)?aliases\d*`), flags: whole(`(is)?(suspended|archived|disabled|deleted)`),
		departments: []string{"organizations0department"},
	},
	{
		name: "Microsoft 365", knownBy: []string{"userprincipalname blockcredential"},
		addresses: emailOrPrincipal, flags: whole(`blockcredential`),
	},
	{
		name: "Active Directory", knownBy: []string{"accountexpirationdate", "enabled emailaddress mail", "enabled samaccountname"},
		addresses: append([]*regexp.Regexp{whole(`emailaddress`)}, emailOrPrincipal...), expiry: whole(`accountexpirationdate`),
	},
	{
		name: "Microsoft Entra", knownBy: []string{"userprincipalname"},
		addresses: emailOrPrincipal,
	},
	{
		name: "Slack", knownBy: []string{"billingactive", "has2fa hassso"},
		words: join(words(unknownWord, "Inactive"), // that is about billing
			words(working, "Member", "Admin", "Owner", "Primary Owner", "Bot", "Single-Channel Guest", "Multi-Channel Guest")),
	},
	{
		name: "Slack analytics", knownBy: []string{"deactivateddateutc"},
		lastDays: whole(`deactivateddateutc`),
	},
	{
		name: "Okta", noDates: true, knownBy: []string{
			"login status", "login userstatus", "userlogin status", "userlogin userstatus", "primaryemail username status",
			"profileemail", "profilelogin",
		},
		addresses: []*regexp.Regexp{whole(`profileemail`), emailHeader, whole(`(user|profile)?login`), whole(`username`)},
		others:    whole(`(user|profile)secondemail`), departments: []string{"userdepartment", "profiledepartment"},
		words: directoryWords,
	},
	{
		name: "ADP", knownBy: []string{"workcontactworkemail"},
		addresses: []*regexp.Regexp{whole(`workcontactworkemail`)}, others: whole(`personalcontactpersonalemail`),
		departments: []string{"homedepartmentdescription", "homedepartment"},
	},
	{
		name: "HiBob", knownBy: []string{"lifecyclestatus"},
		statuses: whole(`lifecyclestatus`), words: join(inactiveOnLeave, words(working, "Hired")),
	},
	{
		name: "SuccessFactors", knownBy: []string{"status email"}, labelled: true,
		lastDays: whole(`companyexitdate`), words: inactiveOnLeave,
	},
	{
		name: "SuccessFactors", knownBy: []string{"STATUS USERID"},
		lastDays: whole(`companyexitdate`), words: inactiveOnLeave,
	},
	{name: "Personio", knownBy: []string{"status terminationdate lastdayofwork"}},
}

var plainList = export{name: "staff list"}

func recognise(h headers, labelled bool) *export {
	hasDates := len(h.like(lastDayHeader, startHeader)) > 0
	hasAll := func(names string) bool {
		for name := range strings.FieldsSeq(names) {
			if !slices.ContainsFunc(h, func(c column) bool { return c.key == name || strings.TrimSpace(c.header) == name }) {
				return false
			}
		}
		return true
	}
	for i, e := range exports {
		if (!e.noDates || !hasDates) && (!e.labelled || labelled) && slices.ContainsFunc(e.knownBy, hasAll) {
			return &exports[i]
		}
	}
	return &plainList
}

// exportAddressHeader has those of the exports' headers for an address that no other list uses.
var exportAddressHeader = whole(`profileemail|profilelogin|workcontactworkemail`)

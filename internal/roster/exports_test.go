package roster

import (
	"slices"
	"strings"
	"testing"
)

// layouts has made-up rows under each export's headers. The address before the @ is the verdict, then a number.
var layouts = []struct{ format, content, name, other, department string }{
	{"Microsoft 365", `Block credential,Department,Display name,First name,Last name,Licenses,Password never expires,Proxy addresses,Soft deletion time stamp,User principal name
False,Care,Ada Moss,Ada,Moss,E3+Teams,True,SMTP:current1@example.com+smtp:ada@example.com+X500:/o=Acme/cn=ada,,current1@example.com
True,Sales,Sam Lee,Sam,Lee,,False,SMTP:left1@example.com,,left1@example.com
True,Sales,Kim Dahl,,,,False,,,left2_example.com#EXT#@acme.example
True,Sales,Lou Park,,,,False,,,doubtful1@example.com
False,Sales,Lou Park,,,,False,SMTP:current2@example.com+smtp:doubtful1@example.com,,current2@example.com
`, "Ada Moss", "ada@example.com", "Care"},
	{"Microsoft Entra", `id,userPrincipalName,displayName,surname,givenName,mail,userType,department,accountEnabled,state,alternateEmailAddress
1,ada_home.example#EXT#@acme.example,"Moss, Ada",Moss,Ada,current1@example.com,Guest,Care,True,Kent,
2,slee@example.com,Sam Lee,,,left1@example.com,Member,,False,,sam@home.example
3,left2@example.com,Kim Dahl,,,,Member,,False,,
`, "Ada Moss", "ada@home.example", "Care"},
	{"Active Directory", `#TYPE Selected.Microsoft.ActiveDirectory.Management.ADUser
"AccountExpirationDate","Deleted","Department","EmailAddress","Enabled","LockedOut","mail","Name","SamAccountName","UserPrincipalName"
,,"Care","current1@example.com","True","True","current1@example.com","Ada Moss","amoss","amoss@corp.example"
"1/31/2027 12:00:00 AM",,,"current2@example.com","True","False","current2@example.com","Rae Cho","rcho","rcho@corp.example"
,,,"left1@example.com","False","False","left1@example.com","Sam Lee","slee","slee@corp.example"
"11/30/2026 12:00:00 AM",,,"left2@example.com","True","False","left2@example.com","Kim Dahl","kdahl","kdahl@corp.example"
"1/31/2027 12:00:00 AM",,,,"False","False",,"Lou Park","lpark","left3@example.com"
`, "Ada Moss", "amoss@corp.example", "Care"},
	{"GAM", `primaryEmail,name.fullName,aliases.0,isAdmin,suspended,suspensionReason,archived,disabled,orgUnitPath,relations.0.value
current1@example.com,Ada Moss,ada@example.com,True,False,,False,False,/Care,left1@example.com
left1@example.com,Sam Lee,,False,True,ADMIN,False,False,/,
left2@example.com,Kim Dahl,,False,False,,True,False,/,
left3@example.com,Lou Park,,False,False,,False,True,/,
`, "Ada Moss", "ada@example.com", "/Care"},
	{"Google Workspace", `First Name [Required],Last Name [Required],Email Address [Required],Org Unit Path [Required],Status [READ ONLY],Recovery Email,Department
Ada,Moss,current1@example.com,/Care,Active,ada@home.example,
Rae,Cho,current2@example.com,/Sales,Active,,Sales
Sam,Lee,left1@example.com,/,Suspended,current1@example.com,
`, "Ada Moss", "ada@home.example", "/Care"},
	{"Okta", `User Id,Status,Username,First name,Last name,Primary email,Department
00u1,ACTIVE,amoss@example.com,Ada,Moss,current1@example.com,Care
00u2,LOCKED_OUT,rcho,Rae,Cho,current2@example.com,
00u3,SUSPENDED,slee,Sam,Lee,left1@example.com,
00u4,DEPROVISIONED,left2@example.com,Kim,Dahl,,
`, "Ada Moss", "amoss@example.com", "Care"},
	{"Okta", `user.fullName,user.login,user.email,user.secondEmail,user.status,user.department
Ada Moss,current1@example.com,current1@example.com,ada@home.example,PASSWORD_EXPIRED,Care
Sam Lee,slee,left1@example.com,,SUSPENDED,
`, "Ada Moss", "ada@home.example", "Care"},
	{"Okta", `id,status,statusChanged,profile.login,profile.email,profile.firstName,profile.lastName,profile.department
00u1,ACTIVE,2021-03-01T09:00:00.000Z,amoss@example.com,current1@example.com,Ada,Moss,Care
00u2,DEPROVISIONED,2026-05-29T09:00:00.000Z,slee@example.com,left1@example.com,Sam,Lee,
`, "Ada Moss", "amoss@example.com", "Care"},
	{"Slack", `username,email,status,billing-active,has-2fa,has-sso,userid,fullname,displayname,expiration-timestamp
ada,current1@example.com,Member,0,1,0,U1,Ada Moss,ada,
rae,current2@example.com,Admin,1,1,0,U2,Rae Cho,,
zoe,current3@example.com,Owner,1,1,0,U3,Zoe Roux,,
bot,current4@example.com,Bot,0,0,0,U4,Helper,,
sam,left1@example.com,Deactivated,0,0,0,U5,Sam Lee,,
kim,doubtful1@example.com,Inactive,0,0,0,U6,Kim Dahl,,
`, "Ada Moss", "", ""},
	{"Slack analytics", `Name,Display name,Email,Account type,Account created (UTC),Deactivated date (UTC),Days active
Ada Moss,ada,current1@example.com,Member,"Sep 15, 2025",,105
Sam Lee,sam,left1@example.com,Member,"Sep 15, 2025","Feb 19, 2026",3
`, "Ada Moss", "", ""},
	{"ADP", `Legal First Name,Legal Last Name,Work Contact: Work Email,Personal Contact: Personal Email,Home Department Description,Position Status,Hire Date,Termination Date,Rehire Date
Ada,Moss,current1@example.com,ada@home.example,Care,Active,03/01/2021,,
Rae,Cho,current2@example.com,,Care,Leave,03/01/2021,,
Zoe,Roux,current3@example.com,,Care,Active,03/01/2021,05/31/2024,02/17/2025
Sam,Lee,left1@example.com,,Care,Terminated,03/01/2021,05/29/2026,
Kim,Dahl,doubtful1@example.com,,Care,Active,03/01/2021,05/29/2026,
`, "Ada Moss", "ada@home.example", "Care"},
	{"HiBob", `Display name,Email,Department,Status,Lifecycle status
Ada Moss,current1@example.com,Care,Active,Employed
Rae Cho,current2@example.com,Care,Active,Garden leave
Sam Lee,left1@example.com,Care,Inactive,Terminated
Kim Dahl,doubtful1@example.com,Care,Inactive,Parental leave
Lou Park,doubtful2@example.com,Care,Inactive,Leave
Zoe Roux,doubtful3@example.com,Care,Inactive,Hired
Pia Holm,doubtful4@example.com,Care,Inactive,
`, "Ada Moss", "", "Care"},
	{"HiBob", `Full name,Email,Lifecycle status
Ada Moss,current1@example.com,Parental leave
Rae Cho,current2@example.com,Hired
Sam Lee,left1@example.com,Terminated
`, "Ada Moss", "", ""},
	{"SuccessFactors", `STATUS,USERID,FIRSTNAME,LASTNAME,EMAIL,MANAGER,DEPARTMENT,HIREDATE,TERMINATIONDATE
Status,User ID,First Name,Last Name,Business Email,Manager,Department,Hire Date,Termination Date
active,1,Ada,Moss,current1@example.com,NO_MANAGER,Care,03/01/2021,
inactive,2,Sam,Lee,left1@example.com,1,Care,03/01/2021,05/29/2026
inactive,3,Kim,Dahl,doubtful1@example.com,1,Care,03/01/2021,
`, "Ada Moss", "", "Care"},
	{"SuccessFactors", "STATUS,EMAIL\nStatus,Email\nactive,current1@example.com\ninactive,doubtful1@example.com\n", "", "", ""},
	{"SuccessFactors", "STATUS,USERID,EMAIL\nactive,1,current1@example.com\ninactive,2,doubtful1@example.com\n", "", "", ""},
	{"Personio", `First name,Last name,Email,Team,Status,Hire date,Termination date,Last day of work,Contract end date
Ada,Moss,current1@example.com,Care,Leave,01.03.2021,,,
Rae,Cho,current2@example.com,Care,Active,01.03.2021,31.01.2027,15.01.2027,
Sam,Lee,left1@example.com,Care,Inactive,01.03.2021,31.05.2026,15.05.2026,31.12.2027
Kim,Dahl,doubtful1@example.com,Care,Active,01.03.2021,31.01.2027,30.11.2026,
`, "Ada Moss", "", "Care"},
	{"staff list", `Name,Work email,Personal email,Manager email,Division,Employee status,Last day
Ada Moss,current1@example.com,ada@home.example,left1@example.com,Care,Future Start,
Rae Cho,current2@example.com,,,Care,Resigned,2027-01-15
Sam Lee,left1@example.com,,,Care,Voluntarily Terminated,
Kim Dahl,left2@example.com,,,Care,Terminated for Cause,
Lou Park,left3@example.com,,,Care,Retired,
Zoe Roux,left4@example.com,,,Care,Resigned,2026-11-30
Pia Holm,doubtful1@example.com,,,Care,Resigned,
`, "Ada Moss", "ada@home.example", "Care"},
}

func TestLayoutsNeedNoSettings(t *testing.T) {
	for _, test := range layouts {
		t.Run(test.format, func(t *testing.T) {
			r := read(t, test.content, Spec{})
			if r.Format != test.format || r.Skipped != 0 || len(r.Notes) != 0 {
				t.Errorf("it is read as %s, with %d skipped and the notes %q", r.Format, r.Skipped, r.Notes)
			}
			people := slices.Collect(r.People())
			for _, p := range people {
				if e := r.Lookup(p.Address); !strings.HasPrefix(p.Address, e.State.String()) || p.State != e.State {
					t.Errorf("%+v is %+v", p, e)
				}
			}
			if ada := people[0]; ada.Name != test.name || strings.Join(ada.Others, " ") != test.other || ada.Department != "" {
				t.Errorf("the first is %+v", ada)
			}
			again := read(t, test.content, Spec{Department: AnyDepartment, Before: r.Shape})
			if got := slices.Collect(again.People())[0].Department; got != test.department {
				t.Errorf("the department is %q, under %q", got, again.DepartmentColumn)
			}
		})
	}
}

package rule

const allowIt = "allow the access in the policy"

// A wording can have $cause, $tasks and $place, and for a member's role $aMember, $isAdmin, $wasAdmin and $asRole.
// The rules that can be accepted are in the order in which the policy's errors list them.
var table = []Rule{
	{
		Name: "unlisted", Severity: High, Class: Access, Accept: AllowInstead,
		Written: true, Remedy: allowIt,
		Words: Words{
			OnPage: "has $tasks on $place and is not in the policy",
			Owner:  "not approved for this Page",
			Ended:  "had $tasks on $place and was not in the policy",
		},
	},
	{
		Name: "expired", Severity: High, Class: Access, Accept: AllowInstead,
		Written: true, Remedy: "extend the rule's until",
		Words: Words{
			OnPage:  "has $tasks on $place under a rule that has ended",
			Request: "no rule allows any longer",
			Owner:   "the approval has ended",
			Ended:   "had $tasks on $place under a rule that had ended",
		},
	},
	{
		Name: "excess_tasks", Severity: Medium, Class: Access, Accept: AllowInstead,
		Written: true, Remedy: allowIt,
		Words: Words{
			OnPage: "has $tasks on $place, which the policy does not allow",
			Owner:  "has more than was approved",
			Ended:  "had $tasks on $place, which the policy did not allow",
		},
	},
	{
		Name: "unknown_task", Severity: Low, Class: Vocabulary, Accept: AllowInstead,
		Remedy: "Look the task up, list it under extra_tasks, then allow it or take it away by hand.",
		Words: Words{
			OnPage:  "has $tasks on $place, a task that this release does not know",
			Request: "this release does not know and no rule allows",
			Owner:   "has a permission that the audit does not know",
			Ended:   "had $tasks on $place, a task that was not known",
		},
	},
	{
		// Its check gives it the severity that the finding would have if no address allowed the tasks.
		Name: "identity_unknown", Severity: High, Class: Access, Sources: Address, Accept: AllowInstead,
		Remedy: "Find out who this is, then link their ID to their address under people in the policy, or remove them by hand.",
		Words: Words{
			OnPage:           "has $tasks on $place, and Meta gives no address to match the policy by",
			InPortfolio:      "$isAdmin, and admins may name them by e-mail address, but Meta gives no address for them",
			Owner:            "cannot be identified without an e-mail address",
			Ended:            "had $tasks on $place, and could not be matched to the policy",
			EndedInPortfolio: "$wasAdmin, and could not be matched to the policy's admins",
		},
	},
	{
		Name: "denied", Severity: High, Class: Ban, Sources: Address, Accept: UndenyInstead,
		Written: true, Remedy: "take them out of deny",
		Words: Words{
			OnPage:           "has $tasks on $place, but $cause",
			InPortfolio:      "$cause, but is $aMember",
			Owner:            "barred from all Pages",
			Ended:            "had $tasks on $place while denied by the policy",
			EndedInPortfolio: "was $aMember while denied by the policy",
			Barred:           "whom the policy denies",
			WasBarred:        "was denied by the policy",
		},
	},
	{
		Name:     "no_two_factor",
		Severity: Medium, Class: Requirement, Settings: []string{"two_factor"}, Sources: TwoFactor, Accept: WhoOrPage,
		Remedy: "Have them turn on two-factor authentication.",
		Words: Words{
			Owner:            "no two-factor authentication",
			Needs:            "two-factor state",
			Ended:            "had two-factor authentication off, on $place",
			EndedInPortfolio: "had two-factor authentication off, in $place",
		},
	},
	{
		Name:     "outside_email",
		Severity: Medium, Class: Requirement, Settings: []string{"email_domains"}, Sources: Address, Accept: WhoOrPage,
		Remedy: "Have them use a company address, or remove them by hand.",
		Words: Words{
			Owner:            "an address outside the company",
			Needs:            "address",
			Ended:            "had an address outside the allowed domains, on $place",
			EndedInPortfolio: "had an address outside the allowed domains, in $place",
		},
	},
	{
		Name: "leaver", Severity: High, Class: Ban, Settings: []string{"roster"}, Sources: Address | Roster, Accept: Who,
		Written: true, Remedy: "correct the roster",
		Words: Words{
			OnPage:           "has $tasks on $place, but $cause",
			InPortfolio:      "$cause, but is $aMember",
			Owner:            "has left, says the staff list",
			Ended:            "had $tasks on $place while the roster called them a leaver",
			EndedInPortfolio: "was $aMember while the roster called them a leaver",
			Barred:           "who has left",
			WasBarred:        "was a leaver, by the roster,",
		},
	},
	{
		Name: "not_in_roster", Severity: Medium, Class: Requirement, Settings: []string{"roster", "domains"},
		Sources: Address | Roster, Accept: WhoOrPage,
		Remedy: "Find out who this is. Then add them to the roster, link their ID to their row's address, or remove them by hand.",
		Words: Words{
			Owner:            "not on the staff list",
			Ended:            "was missing from the roster, on $place",
			EndedInPortfolio: "was missing from the roster, in $place",
		},
	},
	{
		// It is medium for an admin, or where the roster may mean that they left. Its remedy is that of each open check.
		Name: "undecided", Severity: Low, Class: Requirement, Accept: WhoOrPage,
		Remedy: "If that cannot be done, accept undecided for them.",
		Words: Words{
			OnPage:           "$cause. That is on $place",
			InPortfolio:      "$cause. That is in $place",
			Owner:            "could not be fully checked",
			Ended:            "was undecided on $place",
			EndedInPortfolio: "was undecided in $place",
		},
	},
	{
		// Its check makes it medium for a role that only may be an admin's.
		Name: "portfolio_admin", Severity: Critical, Class: Access, Accept: WhoAlone,
		Remedy: "In Business Settings, take away their admin role or remove them. " +
			"If they should have it, name them under the business's admins.",
		Words: Words{
			InPortfolio: "$isAdmin, but is not among the policy's admins",
			Owner:       "not approved as an admin of the portfolio",
			Ended:       "$wasAdmin without being among the policy's admins",
		},
	},
	{
		// Its check gives it the severity of the finding that the invited person would have.
		Name: "invitation", Severity: Critical, Class: Access, Accept: WhoAlone,
		Remedy: "Cancel the invitation in Business Settings and find out who sent it. If it is wanted, correct the policy.",
		Words: Words{
			InPortfolio: "is invited to $place $asRole, but $cause",
			Ended:       "was invited to $place $asRole",
		},
	},
	{
		Name: "too_many_admins", Severity: Medium, Class: Requirement, Settings: []string{"max_admins"}, Accept: PageAlone,
		Remedy: "Take full control from those who do not need it.",
		Words: Words{
			ManyPages: "has more admins than the policy allows",
			Ended:     "had more admins than the policy allowed",
		},
	},
	{
		Name: "too_few_admins", Severity: Medium, Class: Requirement, Settings: []string{"min_admins"}, Accept: PageAlone,
		Remedy: "Give another trusted person full control.",
		Words: Words{
			ManyPages: "has fewer admins than the policy requires",
			Ended:     "had fewer admins than the policy required",
		},
	},
	{
		Name: "page_gone", Severity: High, Class: Requirement, Settings: []string{"listing"}, Accept: PageAlone,
		Remedy: "Find out whether the Page was deleted, handed over or taken over. " +
			"If it is gone for good, list it under pages with ignore.",
		Words: Words{
			Ended: "was missing from the business's Pages",
		},
	},
}

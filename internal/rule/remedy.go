package rule

// RemoveMember is what to do about somebody who may no longer be in a portfolio.
const RemoveMember = "Remove them from the portfolio by hand, since membership keeps ad accounts and Instagram open."

// A Case is what one finding's remedy depends on, besides its rule.
type Case struct {
	// Request is set for a partner who only asks, Member in a portfolio, and ByHand where no write can do it.
	Request, Member, ByHand bool
	// These are set if it rests on an address that the holder had, or on what an earlier roster said.
	EarlierAddress, Remembered bool
	// Trim names the tasks to take away, if others remain. Groups names the asset groups that give any
	// of them, and Lines those of the policy that still name somebody who is barred.
	Trim, Groups, Lines string
}

// RemedyFor says what to do about one finding, in whole sentences.
func (r *Rule) RemedyFor(c Case) string {
	remedy := r.firstStep(c)
	if c.Remembered {
		remedy += " If they are back, give them a current status or a later start there, or accept leaver for them."
	}
	if c.Lines != "" {
		remedy += " The policy still names them on " + c.Lines + "."
	}
	return remedy
}

func (r *Rule) firstStep(c Case) string {
	switch {
	case c.Request && r.Class != Vocabulary:
		return "Decline or withdraw the request by hand, or allow the access in the policy."
	case c.EarlierAddress:
		return "Find out whether this is still the same person, then remove them by hand or correct the entry for that address."
	case c.Member && r.ForbidsAllAccess():
		return RemoveMember
	case !r.Written:
		return r.Remedy
	}
	do := "Remove them from the Page"
	if c.Trim != "" {
		do = "Take away " + c.Trim
	}
	if c.Groups != "" {
		do += " by hand, starting with " + c.Groups
	} else if c.ByHand {
		do += " by hand"
	}
	return do + ", or " + r.Remedy + "."
}

// ReadAgain says what to do about a place in which an offboarding could not read whether the person still is.
func ReadAgain(portfolio bool) string {
	if portfolio {
		return "Look for them under People in Business Settings. For proof, cure what is listed as not seen, and run this again"
	}
	return "Cure what is listed as not seen, or list that Page in the policy, and run this again"
}

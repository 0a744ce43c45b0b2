package audit

import (
	"cmp"
	"time"

	"github.com/pageaudit/pageaudit/internal/place"
	"github.com/pageaudit/pageaudit/policy"
)

// An ActionStatus tells what became of an Action.
type ActionStatus string

// The statuses of an action. The last three mean that a write was, or may have been, sent.
const (
	Planned    ActionStatus = "planned"
	Held       ActionStatus = "held"
	Done       ActionStatus = "done"
	Failed     ActionStatus = "failed"
	Unverified ActionStatus = "unverified"
)

// An Action is a change of access that a run made, or would make.
type Action struct {
	// Change.After is what is meant to remain; empty means removal.
	Change
	Status ActionStatus `json:"status"`
	// Rule is that of the finding which it remedies, if it does.
	Rule policy.Rule `json:"rule,omitempty"`
	// Guard names what holds a held action.
	Guard Guard `json:"guard,omitempty"`
	// Reason explains the status, and what to do about it.
	Reason string `json:"reason"`
	// Due is when a guard that only waits will let go: of the action, or of the
	// offending tasks that it leaves or restores.
	Due time.Time `json:"due,omitzero"`
	Run RunID     `json:"run"`

	// TokenEnv names the variable that holds the token, so that an undo needs no policy.
	TokenEnv string `json:"token_env,omitempty"`
	// Undoes is the Entry that a restore puts back.
	Undoes int64 `json:"undoes,omitempty"`

	// The remaining fields are set once the write is in the journal.

	// Entry is the position of the intent in the evidence chain, and Record
	// that of the latest word on it.
	Entry  int64     `json:"entry,omitempty"`
	Record int64     `json:"record,omitempty"`
	Sent   time.Time `json:"sent,omitzero"`
	// Why is the finding, decision, offboarding or undo for which it was sent, and Email the holder's address then.
	Why   string `json:"why,omitempty"`
	Email string `json:"email,omitempty"`
	// LinkedEmail is the holder's address in the policy's people.
	LinkedEmail string `json:"linked_email,omitempty"`
	// SettledBy is the later run that read the outcome, if its own did not.
	SettledBy RunID `json:"settled_by,omitempty"`
	// Observed is what the holder held at ReadBack; nil if the Page could not be read.
	// An action that is held because its holder had just changed has both too.
	Observed []policy.Task `json:"observed,omitzero"`
	ReadBack time.Time     `json:"read_back,omitzero"`
	// Refused is set when Meta clearly declined the write, so that it cannot still take effect.
	Refused bool `json:"refused,omitempty"`
	// NoEffect is set when nothing changed, and nothing would if it were sent again.
	NoEffect bool `json:"no_effect,omitempty"`
	// RefusedToken is a salted hash of the token, where NoEffect may hold for that token alone.
	RefusedToken string `json:"refused_token,omitempty"`
}

// A Guard is a reason not to write.
type Guard string

// The guards. GuardMaxChanges and GuardMaxPercent hold every write of a run.
const (
	GuardMaxChanges Guard = "max_changes"
	GuardMaxPercent Guard = "max_percent"

	guardPageUnread     Guard = "page_unread"
	guardDiscovered     Guard = "discovered"
	guardAssetGroup     Guard = "asset_group"
	guardLeavers        Guard = "leavers"
	guardProtect        Guard = "protect"
	guardSystemUsers    Guard = "system_users"
	guardSelf           Guard = "self"
	guardMinAdmins      Guard = "min_admins"
	guardUnknownTask    Guard = "unknown_task"
	guardGrace          Guard = "grace"
	guardRestored       Guard = "restored"
	guardNoEffect       Guard = "no_effect"
	guardNoRules        Guard = "no_allow_rules"
	guardNoUndo         Guard = "no_undo"
	guardUnsettled      Guard = "unsettled"
	guardChanged        Guard = "changed"
	guardClock          Guard = "clock"
	guardHistory        Guard = "history"
	guardEarlierAddress Guard = "earlier_address"
	guardStopped        Guard = "stopped"
)

// taken returns the tasks that a takes away.
func (a *Action) taken() place.Tasks { return place.Tasks(a.Before).Without(a.After) }

// sent reports whether a is in the journal, and so was or may have been sent.
func (a *Action) sent() bool { return a.Entry != 0 }

func (a *Action) restores() bool { return a.Undoes != 0 }

// settledIn returns the run that read the write's outcome, or 0 if none has.
func (a *Action) settledIn() RunID {
	if a.Status == Unverified {
		return 0
	}
	return cmp.Or(a.SettledBy, a.Run)
}

// mayHaveChanged is false only where a read showed the access as it was before.
func (a *Action) mayHaveChanged() bool {
	return a.Observed == nil || !place.Tasks(a.Observed).Equal(a.Before)
}

// overtakenAtWrite reports whether the read before the write showed other tasks than were planned for.
func (a *Action) overtakenAtWrite() bool { return a.Status == Held && a.Observed != nil }

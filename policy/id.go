package policy

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pageaudit/pageaudit/internal/text"
)

// ID identifies a business, Page or holder at Meta. It is a string of digits
// and never a number: IDs are longer than a float64 or a spreadsheet keeps.
type ID string

// A spreadsheet shows a long number as 1.04858E+14, or 1,04858E+14.
var roundedNumber = regexp.MustCompile(`^[0-9]+([.,][0-9]+)?[eE][+-]?[0-9]+$`)

// ParseID reads an ID as people type or paste it. It drops invisible
// characters, and the spaces and quotes around the digits. It keeps leading
// zeros, and refuses a number that a spreadsheet has rounded.
func ParseID(s string) (ID, error) {
	switch s, isID := text.Digits(s); {
	case isID:
		return ID(s), nil
	case s == "":
		return "", errors.New("the ID is empty; copy its digits from Meta's Business Settings")
	case link.MatchString(s):
		return "", linkError(s)
	case roundedNumber.MatchString(s):
		return "", fmt.Errorf("%s is an ID that a spreadsheet has rounded; copy all its digits from Meta again, as text", text.Quote(s))
	default:
		return "", fmt.Errorf("%s is not an ID; an ID is digits only, such as 100200300", text.Quote(s))
	}
}

var (
	link      = regexp.MustCompile(`(?i)^https?://|facebook\.com/`)
	idsInLink = regexp.MustCompile(`[?&](business_id|selected_asset_id|asset_id|page_id|id)=([0-9]+)|/pages/([0-9]+)`)
)

// linkError does not quote the link, which may hold a token.
func linkError(s string) error {
	var found []string
	for _, m := range idsInLink.FindAllStringSubmatch(s, 4) {
		if m[3] != "" {
			found = append(found, "the Page is "+m[3])
		} else {
			found = slices.Insert(found, 0, m[1]+" is "+m[2])
		}
	}
	if found == nil {
		return errors.New("this is a link, not an ID; copy the digits from Meta's Business Settings")
	}
	return fmt.Errorf("this is a link, not an ID; give the digits alone. In it, %s", strings.Join(found, " and "))
}

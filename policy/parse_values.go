package policy

import (
	"errors"
	"fmt"
	"net/mail"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pageaudit/pageaudit/internal/text"
)

func parseBool(s string) (bool, error) {
	switch text.Unquote(fold(s)) {
	case "true", "yes", "on":
		return true, nil
	case "false", "no", "off":
		return false, nil
	default:
		return false, fmt.Errorf("expected true or false, not %s", text.Quote(s))
	}
}

var scientific = regexp.MustCompile(`^[0-9]+(\.[0-9]+)?[eE][-+]?[0-9]{1,2}$`)

// numeral returns a number without the exponent that JSON and YAML allow it.
func numeral(s string) string {
	s = text.Unquote(text.Clean(s))
	if n, err := strconv.ParseFloat(s, 64); err == nil && scientific.MatchString(s) {
		return strconv.FormatFloat(n, 'f', -1, 64)
	}
	return s
}

func parseCount(s string) (int, error) {
	digits := strings.TrimSuffix(numeral(s), ".0")
	n, err := strconv.ParseInt(digits, 10, 32)
	if err != nil || !text.IsDigits(digits) {
		return 0, fmt.Errorf("expected a whole number from 0 to 2147483647, in digits only, not %s", text.Quote(s))
	}
	return int(n), nil
}

var percentage = regexp.MustCompile(`^([0-9]+(?:\.[0-9]+|,[0-9]{1,2})?) ?%?$`)

func parsePercent(s string) (float64, error) {
	if m := percentage.FindStringSubmatch(numeral(s)); m != nil {
		if n, err := strconv.ParseFloat(strings.Replace(m[1], ",", ".", 1), 64); err == nil && n <= 100 {
			return n, nil
		}
	}
	return 0, fmt.Errorf("expected a percentage from 0 to 100, not %s", text.Quote(s))
}

const defaultTokenEnv = "AUDIT_META_TOKEN" //nolint:gosec // a variable's name, not its value

var tokenVariable = regexp.MustCompile(`^` + defaultTokenEnv + `\w*$`)

// parseTokenEnv never repeats the value, which may be a token pasted by mistake.
func parseTokenEnv(s string) (string, error) {
	s = text.Unquote(text.Clean(s))
	if !tokenVariable.MatchString(s) {
		return "", errors.New("token_env must be the name of a variable that starts with AUDIT_META_TOKEN, never the token itself")
	}
	if strings.HasSuffix(strings.ToUpper(s), "_FILE") {
		return "", errors.New("token_env must not end in _FILE; leave that off, and the _FILE variable is read too")
	}
	return s, nil
}

func parseIgnore(s string) (string, error) {
	_, notBool := parseBool(s)
	if notBool == nil || slices.Contains([]string{"", "none", "null", "never", "y", "n", "0", "1"}, text.Unquote(fold(s))) {
		return "", errors.New("ignore needs a reason, as in `ignore: Being sold`; remove it to audit the Page")
	}
	return s, nil
}

var domainName = regexp.MustCompile(`^[\pL\pM\pN-]+(\.[\pL\pM\pN-]+)+$`)

func parseDomain(s string) (string, error) {
	domain := strings.TrimPrefix(fold(s), "@")
	if !domainName.MatchString(domain) {
		return "", fmt.Errorf("%s is not a domain; list each one in full, such as example.com", text.Quote(s))
	}
	return domain, nil
}

// parseAddress also takes what a mail program copies: Ada <ada@example.com>.
func parseAddress(s string) (string, error) {
	a, err := mail.ParseAddress(strings.TrimPrefix(fold(s), "mailto:"))
	if err != nil || !domainName.MatchString(domainOf(a.Address)) || strings.HasPrefix(a.Address, "*@") {
		return "", fmt.Errorf("%s is not one e-mail address; write it as ada@example.com, and several as [a, b]", text.Quote(s))
	}
	return a.Address, nil
}

// fold returns the form in which keys, names and addresses are compared.
func fold(s string) string { return text.Fold(s) }

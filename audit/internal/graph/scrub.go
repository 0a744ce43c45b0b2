package graph

import (
	"cmp"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

const (
	redacted = "[redacted]"
	// Shorter strings are no credentials, and would match ordinary words.
	minSecret  = 6
	maxMessage = 300
)

// A scrubber holds the secrets that an answer might echo.
type scrubber []string

func (c *Client) scrubber(calls ...*call) scrubber {
	s := scrubber{string(c.token), c.secret, c.proof(c.token)}
	for _, k := range calls {
		s = append(s, string(k.token), c.proof(k.token))
	}
	s = slices.DeleteFunc(s, func(secret string) bool { return len(secret) < minSecret })
	// Longest first, or a token that contains another would be left in part.
	slices.SortFunc(s, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	return s
}

// field scrubs a name or other short value. It runs on every row.
func (s scrubber) field(text string) string {
	for _, secret := range s {
		if len(text) >= len(secret) {
			text = strings.ReplaceAll(text, secret, redacted)
		}
	}
	return text
}

var credentialLike = regexp.MustCompile(`(?i:(access_token|input_token|appsecret_proof)(=|%3D|%253D))[^&\s"]+|\bEAA[A-Za-z0-9]{20,}`)

// message scrubs an error text, which may quote a request in any of the
// encodings it travelled in, and makes it one line of readable length.
func (s scrubber) message(text string) string {
	for _, secret := range s {
		once := url.QueryEscape(secret)
		for _, form := range []string{secret, once, url.QueryEscape(once)} {
			text = strings.ReplaceAll(text, form, redacted)
		}
	}
	text = credentialLike.ReplaceAllString(text, "${1}${2}"+redacted)
	text = strings.Join(strings.Fields(text), " ") // a second line could pass for ours
	if len(text) > maxMessage {
		text = strings.ToValidUTF8(text[:maxMessage], "") + "…"
	}
	return text
}

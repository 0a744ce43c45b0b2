package table

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
)

// encoding/xml holds each token in memory. No real sheet comes near these.
const longestToken, deepest = 4 * mb, 100

// A token opens an element, closes one or is text. It is valid until the next.
type token struct {
	opens, closes string
	attributes    []xml.Attr
	text          []byte
}

func (t token) attr(name string) string {
	for _, a := range t.attributes {
		if a.Name.Local == name && a.Name.Space != "xmlns" {
			return a.Value
		}
	}
	return ""
}

// walk visits the tokens of one part, in bounded memory. A part that ends early
// or fails its checksum is an error.
func (a *archive) walk(part string, visit func(token) error) error {
	f := a.parts[part]
	if f == nil {
		return damaged(fmt.Errorf("its part %q is missing", part))
	}
	if f.Flags&1 != 0 {
		return errors.New("the file is encrypted; save a copy without a password")
	}
	src, err := f.Open()
	if err != nil {
		return damaged(err)
	}
	defer src.Close()
	allowance := &io.LimitedReader{R: src}
	decoder := xml.NewDecoder(bufio.NewReaderSize(allowance, 32<<10))
	for depth, started := 0, false; ; {
		allowance.N = longestToken
		raw, err := decoder.RawToken()
		switch {
		case allowance.N == 0 || depth > deepest:
			return damaged(fmt.Errorf("%s has an overlong or overly nested value", part))
		case errors.Is(err, io.EOF) && started && depth == 0:
			return nil
		case err != nil:
			return damaged(fmt.Errorf("%s: %w", part, err))
		}
		var t token
		switch raw := raw.(type) {
		case xml.StartElement:
			t.opens, t.attributes, started = raw.Name.Local, raw.Attr, true
			depth++
		case xml.EndElement:
			t.closes = raw.Name.Local
			depth--
		case xml.CharData:
			t.text = raw
		}
		if err := visit(t); err != nil {
			return err
		}
	}
}

package table

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/pageaudit/pageaudit/internal/text"
)

// encoding/xml holds each token in memory. No real sheet comes near these.
const longestToken, deepest, longestName = 4 * mb, 100, 600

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

// name returns an attribute that is short enough to keep.
func (t token) name(attribute string) string { return text.Shorten(t.attr(attribute), longestName) }

func (t token) number(attribute string) int {
	n, _ := strconv.Atoi(t.attr(attribute))
	return n
}

func (t token) flag(attribute string) bool {
	value := t.attr(attribute)
	return value == "1" || value == "true"
}

// switchesOn reports whether t opens an element that is a switch, and is on.
func (t token) switchesOn(element string) bool {
	return t.opens == element && (t.attr("val") == "" || t.flag("val"))
}

// read passes on a part, in UTF-8 if it was in UTF-16.
func (p *archive) read(part string, use func(io.Reader) error) error {
	f := p.parts[part]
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
	head := make([]byte, 4)
	if _, err := io.ReadFull(src, head); err != nil {
		return damaged(fmt.Errorf("%s: %w", part, err))
	}
	whole := io.MultiReader(bytes.NewReader(head), src)
	if wide := text.WideEncoding(head); wide != nil {
		whole = wide.NewDecoder().Reader(whole)
	}
	return use(whole)
}

// declared follows an XML declaration, unless that names a form of Unicode: the
// first bytes have settled which one it is, and writers often declare another.
func declared(charset string, src io.Reader) (io.Reader, error) {
	if strings.HasPrefix(strings.ToLower(charset), "utf") {
		return src, nil
	}
	e, err := htmlindex.Get(charset)
	if err != nil {
		return nil, err
	}
	return e.NewDecoder().Reader(src), nil
}

// count returns how often a word occurs in a part, and stops once it has found enough.
func (p *archive) count(part, word string, enough int) (found int, err error) {
	err = p.read(part, func(src io.Reader) error {
		window := bufio.NewReaderSize(src, 64<<10)
		for {
			chunk, err := window.Peek(window.Size())
			if found += bytes.Count(chunk, []byte(word)); found >= enough || errors.Is(err, io.EOF) {
				return nil
			}
			if err != nil {
				return damaged(fmt.Errorf("%s: %w", part, err))
			}
			_, _ = window.Discard(len(chunk) - len(word) + 1) // the word may lie across two chunks
		}
	})
	return found, err
}

// walk visits the tokens of one part, in bounded memory. A part that ends early
// or fails its checksum is an error.
func (p *archive) walk(part string, visit func(token) error) error {
	return p.read(part, func(src io.Reader) error { return walkXML(part, src, visit) })
}

func walkXML(part string, src io.Reader, visit func(token) error) error {
	allowance := &io.LimitedReader{R: src}
	decoder := xml.NewDecoder(bufio.NewReaderSize(allowance, 32<<10))
	decoder.CharsetReader = declared
	// A Choice is for programs that know some extension. Its Fallback says the same again.
	choiceDepth := 0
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
			if t.opens == "Choice" && choiceDepth == 0 {
				choiceDepth = depth
			}
		case xml.EndElement:
			t.closes = raw.Name.Local
			depth--
		case xml.CharData:
			t.text = raw
		}
		if choiceDepth > 0 {
			if depth < choiceDepth {
				choiceDepth = 0
			}
			continue
		}
		if err := visit(t); err != nil {
			return err
		}
	}
}

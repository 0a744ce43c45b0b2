package yamldoc

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
)

var settings = Kind{Noun: "settings file", IfEmpty: "copy the sample", ProseKeys: []string{"note"}}

func Example() {
	doc := Parse("a.yaml", []byte("port: eighty\nhots: a\nnote: See #12\n"), settings)
	f := doc.Fields(doc.Root, Shape{Name: "the file", Example: "host: a", Keys: []string{"host", "port", "note"}, Required: []string{"host"}})
	var port int
	Read(doc, f.Get("port"), &port, strconv.Atoi)
	fmt.Println(doc.Err())
	fmt.Println(doc.Warnings()[0])
	// Output:
	// a.yaml:1:7: strconv.Atoi: parsing "eighty": invalid syntax
	// a.yaml:2:1: unknown key "hots"; did you mean host?
	// a.yaml:3:7: note is read as "See", since YAML takes "#12" for a comment; put the whole value in quotes
}

func TestErrorsUseTheWordsOfTheKind(t *testing.T) {
	doc := Parse("a.yaml", []byte("# nothing yet\n"), settings)
	doc.Fields(doc.Root, Shape{Required: []string{"host"}})
	if got, want := fmt.Sprint(doc.Err()), "a.yaml:1:1: the settings file is empty; copy the sample"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestOpenBracketInANameDoesNotShrinkTheLimit(t *testing.T) {
	if over := overflow([]byte("# Acme [UK\n" + strings.Repeat("- a\n", MaxValues-2))); over >= 0 {
		t.Errorf("refused at byte %d", over)
	}
}

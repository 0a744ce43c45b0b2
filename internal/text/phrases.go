package text

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Count returns "1 Page" or "2 Pages" for nouns that take an s.
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Named returns "Name (ID)", or whichever of the two there is.
func Named[ID ~string](name string, id ID) string {
	if name == "" || id == "" {
		return name + string(id)
	}
	return name + " (" + string(id) + ")"
}

// Join lists names with commas between them.
func Join[T ~string](items []T) string {
	var b strings.Builder
	for i, item := range items {
		if i > 0 {
			b.WriteString(", ")
		}
		b.WriteString(string(item))
	}
	return b.String()
}

// Some is Join for the first few, and counts the others.
func Some[T ~string](items []T, most int) string {
	if len(items) <= most {
		return Join(items)
	}
	return fmt.Sprintf("%s and %d more", Join(items[:most]), len(items)-most)
}

// Undo returns the command that undoes a run's writes. Runs of the first release have no mark.
func Undo[ID ~int64](run ID, mark string) string {
	if mark == "" {
		return fmt.Sprintf("audit restore %d --yes", run)
	}
	return fmt.Sprintf("audit restore %d --yes --mark %s", run, mark)
}

// CertificateCure is what to do about a server whose certificate is refused.
const CertificateCure = "check the address and the clock; behind a proxy that opens TLS, or with no CA certificates installed, " +
	"set SSL_CERT_FILE to a PEM file of those to trust"

// Groups returns "the asset group A" or "the asset groups A, B".
func Groups(names []string) string {
	if len(names) == 0 {
		return ""
	}
	if len(names) == 1 {
		return "the asset group " + names[0]
	}
	return "the asset groups " + Some(names, 5)
}

// Lines returns "line 4" or "lines 4, 9".
func Lines(numbers []int) string {
	if len(numbers) == 0 {
		return ""
	}
	words := make([]string, len(numbers))
	for i, n := range numbers {
		words[i] = strconv.Itoa(n)
	}
	if len(words) == 1 {
		return "line " + words[0]
	}
	return "lines " + Some(words, 20)
}

// Gap returns a length of time in minutes, hours or days, whichever reads best.
func Gap(d time.Duration) string {
	switch hours := int(d.Round(time.Hour) / time.Hour); {
	case hours >= 48:
		return Count((hours+12)/24, "day")
	case hours >= 3:
		return Count(hours, "hour")
	}
	return Count(int(d.Round(time.Minute)/time.Minute), "minute")
}

// AppendNew appends those of the items that are neither empty nor in the list.
func AppendNew(list []string, items ...string) []string {
	for _, item := range items {
		if item != "" && !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

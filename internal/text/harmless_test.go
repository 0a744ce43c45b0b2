package text

import "testing"

func TestLine(t *testing.T) {
	for in, want := range map[string]string{
		"Zoë 李 👩‍👧":         "Zoë 李 👩‍👧",
		"a\x1b[2Jb":         "a\ufffd[2Jb",
		"a\u009b31mb":       "a\ufffd31mb",
		"two\nlines\there":  "two lines here",
		"evil\u202egpj.exe": "evil\ufffdgpj.exe",
		"bad\xffbyte":       "bad\ufffdbyte",
	} {
		if got := Line(in); got != want {
			t.Errorf("Line(%q) = %q, want %q", in, got, want)
		}
	}
}

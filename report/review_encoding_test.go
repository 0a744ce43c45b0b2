package report

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

func encoded(t *testing.T, e encoding.Encoding, s string) string {
	t.Helper()
	s, err := e.NewEncoder().String(s)
	must(t, err)
	return s
}

// signedBy is a table whose third line has this reviewer.
func signedBy(name string) string {
	return "Ref,Decision,Reviewer\n" + refA + ",keep,Sam\n" + refB + ",revoke," + name + "\n"
}

func TestOtherCodePagesAreRefused(t *testing.T) {
	for e, names := range map[encoding.Encoding][]string{
		charmap.Windows1251:     {"Иван Петров", "Оля", "Юля", "Ян", "Ли"},
		charmap.KOI8R:           {"Оля"},
		charmap.CodePage866:     {"Иван", "Олег"},
		charmap.Windows1253:     {"Ζωή"},
		charmap.Windows1255:     {"דן"},
		charmap.Windows1256:     {"علي"},
		charmap.Windows1250:     {"Michał", "Łukasz", "Wałęsa"},
		charmap.CodePage850:     {"Müller"},
		charmap.Macintosh:       {"René"},
		simplifiedchinese.GBK:   {"李明", "王", "陈", "毛泽民"},
		traditionalchinese.Big5: {"王小明", "陳"},
		japanese.ShiftJIS:       {"田中", "山田", "山本", "佐藤", "渡辺", "ケン"},
		korean.EUCKR:            {"김민수"},
	} {
		for _, name := range names {
			t.Run(name, func(t *testing.T) {
				for _, end := range []string{"\n", "\r\n", "\r"} {
					refused(t, strings.ReplaceAll(encoded(t, e, signedBy(name)), "\n", end),
						"line 3: this text is not UTF-8, and does not look like Windows-1252; save the file as UTF-8")
				}
			})
		}
	}
}

func TestWesternTextIsNotTakenForAnotherCodePage(t *testing.T) {
	for _, name := range []string{
		"Zoë Müller", "João Conceição", "Þórður Æ. Þráinsson", "þú átt „þýðingu“", "Väinö Hääkylä", "jäääär", "Åsa Ö", "Šmíd Žižek",
		"„Fuß“", "«\u00a0déjà là\u00a0»", "çà et là", "“l’été”… “é” “Sí”", "¿Él? ¡Sí!", "Mª Núñez Nº 1", "col·legi", "O´Brien", "Œuvre sœur",
		"Acme® Café™ ©Hélène", "£5 ¥300 €2 ½ 20°C 5 m² 3 cm³ µm", "Nike×Acme•Café", "•••• ———— ……", "äöüß",
	} {
		expect(t, name, encoded(t, charmap.Windows1252, signedBy(name)), "row 2|"+refA+"|keep|Sam|", "row 3|"+refB+"|revoke|"+name+"|")
	}
}

func TestMixedEncodingsAreRefused(t *testing.T) {
	for _, first := range []string{"Zoë", "Zoë Müller-Lüß", "Иван Петров"} {
		for _, second := range []string{"M\xfcller", "O\x92Brien", "\xce\xeb\xff"} {
			refused(t, strings.Replace(signedBy(second), "Sam", first, 1), "save the file as UTF-8")
		}
	}
	refused(t, "\ufeff"+signedBy("Zo\xeb"), "line 3: this character is not UTF-8, though others in the file are; type it again")
}

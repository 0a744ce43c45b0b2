package report

import "testing"

func TestWhiteTextCountsOnlyOnAFill(t *testing.T) {
	const white, none = `rgb="FFFFFFFF"`, `<patternFill patternType="none"/>`
	solid := func(colour string) string {
		return `<patternFill patternType="solid"><fgColor ` + colour + `/></patternFill>`
	}
	book := func(colour, fill string) map[string]string {
		parts := merged("", "C2", styled(1, "revoke")).parts()
		parts["xl/u.xml"] = `<styleSheet><fonts><font/><font><color ` + colour + `/></font></fonts><fills><fill/><fill>` + fill +
			`</fill></fills><cellXfs><xf/><xf fontId="1" fillId="1"/></cellXfs></styleSheet>`
		return parts
	}
	for _, c := range [][2]string{{white, none}, {white, ""}, {`theme="0"`, none}, {`indexed="9"`, solid(white)}} {
		refused(t, zipped(t, book(c[0], c[1])), "cell C2 is in white text")
	}
	for _, c := range [][2]string{{white, solid(`rgb="FFC00000"`)}, {white, "<gradientFill/>"}, {`theme="0" tint="-0.5"`, none}, {`theme="1"`, none}} {
		expect(t, c[0]+c[1], zipped(t, book(c[0], c[1])), answered("revoke||")...)
	}
}

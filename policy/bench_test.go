package policy

import (
	"fmt"
	"strconv"
	"testing"
)

// largePolicy lists Pages with a tag and so many rules each.
func largePolicy(pages, rules int) string {
	return head + "roles: {editor: [CREATE_CONTENT, MODERATE, ANALYZE]}\npages:\n" + repeat(pages, func(page int) string {
		src := fmt.Sprintf("  - id: \"%d\"\n    tags: [t%d]\n", 1e6+page, page%100)
		if rules > 0 {
			src += "    allow:\n"
		}
		return src + repeat(rules, func(i int) string {
			return fmt.Sprintf("      - {who: \"%d\", tasks: [editor, ADVERTISE]}\n", (page+i)%20000)
		})
	})
}

func BenchmarkParse(b *testing.B) {
	for _, size := range []struct{ pages, rules int }{{1000, 0}, {1000, 5}, {50000, 5}} {
		b.Run(fmt.Sprintf("pages=%d/rules=%d", size.pages, size.rules), func(b *testing.B) {
			src := largePolicy(size.pages, size.rules)
			b.ReportAllocs()
			for b.Loop() {
				mustParse(b, src)
			}
		})
	}
}

// BenchmarkJudge judges 50,000 Pages with 10 holders each, under 5 rules of
// their own, 5,000 global ones and a group of 20,000. One Page in 20 has a finding.
func BenchmarkJudge(b *testing.B) {
	const pages = 50000
	p := mustParse(b, largePolicy(pages, 5)+"require: {max_admins: 5, two_factor: admins, email_domains: example.com}\n"+
		"groups:\n  staff:\n"+repeat(20000, func(i int) string { return fmt.Sprintf("  - u%d@example.com\n", i) })+
		"allow:\n- {who: staff, tasks: editor}\n"+repeat(5000, func(i int) string { return fmt.Sprintf("- {who: %d, tasks: MESSAGING}\n", i) }))
	people := make([]Holder, 20010)
	for i := range people {
		people[i] = person(ID(strconv.Itoa(i%20000)), "ANALYZE", "CREATE_CONTENT", "MODERATE").at(fmt.Sprintf("u%d@example.com", i%20000))
		if i%200 == 0 {
			people[i].Tasks = []Task{"MANAGE"}
		}
	}
	b.ReportAllocs()
	for b.Loop() {
		for i, page := range p.Pages {
			p.Judge(page.Business, page.ID, people[i%20000:][:10], true, today)
		}
	}
}

package policy

import "testing"

func TestWithRosterNeedsNoRosterInTheFile(t *testing.T) {
	const source = "businesses: [{id: \"1\", discover: true}]\nallow: [{who: everyone, tasks: [ANALYZE]}]\n"
	staff := map[string]Employment{"ada@example.com": {Listed: true, Left: "status Left"}}
	holders := []Holder{person("11", "ANALYZE").at("ada@example.com"), person("12", "ANALYZE").at("ben@example.com")}
	for name, more := range map[string]string{"alone": "", "beside deny": `deny: [{who: "99"}]`} {
		t.Run(name, func(t *testing.T) {
			p := mustParse(t, source+more).WithRoster(func(address string) Employment { return staff[address] })
			if got, want := brief(p.Judge("1", "2", holders, true, today)), "leaver high [ANALYZE]"; got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		})
	}
}

package graph

import "testing"

func TestOnlyQuotasThatMayBeOursCount(t *testing.T) {
	for header, want := range map[string]usage{
		`{"1":[{"type":"ads_insights","call_count":97,"estimated_time_to_regain_access":9}]}`:   {},
		`{"1":[{"call_count":97,'type': 'ads_insights',},{"type":"pages","total_time":12}],}`:   {true, 12, 0},
		`{"1":[{"type":"instagram","call_count":99}],"2":[{"type":"new_one","call_count":85}]}`: {true, 85, 0},
		`{"1":[{"type":"ads_management","call_count":90,"estimated_time_to_regain_access":2}]}`: {true, 90, 2},
	} {
		var got usage
		if got.read("X-Business-Use-Case-Usage", header); got != want {
			t.Errorf("%s gave %+v, want %+v", header, got, want)
		}
	}
}

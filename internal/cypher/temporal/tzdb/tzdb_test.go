package tzdb

import (
	"testing"
	"time"
)

func TestEveryZoneLoads(t *testing.T) {
	count := numberAt(0, 0)
	if count < 500 {
		t.Fatalf("only %d zones", count)
	}
	for i := range count {
		name := nameAt(i + 1)
		if rules, found := Load(name); !found || rules.String() != name {
			t.Errorf("%s does not load", name)
		}
	}
}

func TestOnlyZonesLoad(t *testing.T) {
	for _, name := range []string{"", "Local", "localtime", "Europe", "Oslo", "Europe/Osl", "../UTC", "Europe/../UTC", "UTC 1", "UTC\n"} {
		if _, found := Load(name); found {
			t.Errorf("%q loads", name)
		}
	}
}

func TestRulesAreThoseOfTheDefaultRelease(t *testing.T) {
	rules, _ := Load("Europe/Oslo")
	for year, want := range map[int]int{1850: 53*60 + 28, 2025: 7200, 999_999_999: 7200} {
		if _, got := time.Date(year, 7, 1, 0, 0, 0, 0, rules).Zone(); got != want {
			t.Errorf("in July %d the offset is %d, want %d", year, got, want)
		}
	}
}

func BenchmarkLoad(b *testing.B) {
	for b.Loop() {
		Load("Europe/Oslo")
	}
}

package sealed

import (
	"slices"
	"testing"
)

type record struct {
	Name  string
	Count uint64
}

func TestDamageNeverYieldsAnotherValue(t *testing.T) {
	want := record{"<é> \"\n", 1<<64 - 1}
	data := Marshal(want)
	var got record
	if err := Unmarshal(data, &got); err != nil || got != want {
		t.Fatalf("got %+v, %v", got, err)
	}
	for bit := range 8 * len(data) {
		flipped := slices.Clone(data)
		flipped[bit/8] ^= 1 << (bit % 8)
		var got record
		if err := Unmarshal(flipped, &got); err == nil && got != want {
			t.Errorf("%q gives %+v", flipped, got)
		}
	}
	for _, text := range []string{"", "{}", "null", `{"crc32c": 0}`, string(data[:len(data)-2])} {
		if Unmarshal([]byte(text), &got) == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

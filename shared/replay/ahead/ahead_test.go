package ahead

import "testing"

func TestValuesComeInOrderAndTheSourceEndsWithTheLoop(t *testing.T) {
	for _, c := range []struct{ values, wanted int }{{0, 0}, {1, 1}, {batchSize, batchSize}, {10_000, 10_000}, {1 << 40, 3}, {1 << 40, 5000}} {
		ended, next := false, 0
		for value := range Of(func(yield func(int) bool) {
			for i := 0; i < c.values && yield(i); i++ {
				continue
			}
			ended = true
		}) {
			if value != next {
				t.Fatalf("got %d in place of %d", value, next)
			}
			if next++; next == c.wanted {
				break
			}
		}
		if !ended || next != c.wanted {
			t.Errorf("%+v: got %d values, and the source ended: %t", c, next, ended)
		}
	}
}

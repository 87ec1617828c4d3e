package engine

import (
	"testing"
	"time"
)

func TestSlowNotice(t *testing.T) {
	p := &Procedure{Name: "p", SlowAdvice: "try epsilon"}
	for done, want := range map[float64]string{
		0.5:  "",
		0.01: "p will take about 5 minutes; try epsilon",
		0:    "p cannot tell yet how long it needs, which may be many minutes; try epsilon",
	} {
		if got := slowNotice(p, 3*time.Second, done); got != want {
			t.Errorf("at %v: %q", done, got)
		}
	}
}

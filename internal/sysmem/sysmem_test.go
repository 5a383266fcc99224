package sysmem

import (
	"math"
	"testing"
)

func TestFormat(t *testing.T) {
	for bytes, want := range map[float64]string{
		0: "0 bytes", 999: "999 bytes", 1000: "1 kB", 999_499: "999 kB", 999_500: "1 MB", 1_250_001: "1.25 MB",
		4.67e10: "46.7 GB", 64 << 30: "68.7 GB", 8e16: "80 PB", 1e30: "over 1000 EB", math.Inf(1): "over 1000 EB",
	} {
		if got := Format(bytes); got != want {
			t.Errorf("%v bytes are %q, want %q", bytes, got, want)
		}
	}
}

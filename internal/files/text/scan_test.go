package text

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

// agree checks Scan against strconv, bit for bit, on whatever Scan accepts.
func agree(t *testing.T, s string) (n int) {
	t.Helper()
	got, n := Scan([]byte(s), '.')
	if n == 0 {
		return 0
	}
	want, err := strconv.ParseFloat(strings.NewReplacer("d", "e", "D", "e").Replace(s[:n]), 64)
	if err != nil || math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("Scan(%q) = %v, but strconv gives %v, %v", s, got, want, err)
	}
	return n
}

func TestScanRoundsCorrectly(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 50000 {
		// An odd number of 54 bits, over a power of 2, lies halfway between two floats.
		tie := 1<<53 | rng.Uint64()>>11 | 1
		for _, s := range []string{
			fmt.Sprintf("%de%d", rng.Uint64()>>rng.IntN(64), rng.IntN(64)-32),
			strconv.FormatFloat(rng.NormFloat64()*math.Pow(10, 6*rng.NormFloat64()), "ef"[rng.IntN(2)], rng.IntN(24), 64),
			fmt.Sprintf("%de-2", tie*25+uint64(rng.IntN(3))-1),
		} {
			if agree(t, s) != len(s) {
				t.Fatalf("Scan stopped inside %q", s)
			}
		}
	}
}

func FuzzScan(f *testing.F) {
	for _, s := range []string{
		"-0", ".5", "5.", "1D3", "1e", "9007199254740993", "18446744073709551616", "0.00000000000000000000012",
		"4.9e-324", "1.8e308", "1e0000000000001", "1e99999999999999999999",
	} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) { agree(t, s) })
}

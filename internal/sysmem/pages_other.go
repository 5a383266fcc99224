//go:build !linux

package sysmem

// PreferHugePages is a hint that only Linux takes.
func PreferHugePages([]float64) {}

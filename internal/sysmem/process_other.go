//go:build !linux

package sysmem

func processRoom() uint64 { return unlimited }

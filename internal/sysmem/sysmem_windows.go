package sysmem

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

var globalMemoryStatus = windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")

// memoryStatus has the layout of MEMORYSTATUSEX.
type memoryStatus struct {
	length, _       uint32
	_, freePhysical uint64
	_, freeToCommit uint64
	_               [3]uint64
}

func systemAvailable() uint64 {
	status := memoryStatus{length: uint32(unsafe.Sizeof(memoryStatus{}))}
	if ok, _, _ := globalMemoryStatus.Call(uintptr(unsafe.Pointer(&status))); ok == 0 {
		return 0
	}
	return min(status.freePhysical, status.freeToCommit)
}

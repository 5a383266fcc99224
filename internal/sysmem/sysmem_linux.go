package sysmem

import (
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// rlimits are the limits of ulimit -v and ulimit -d, by the line of
// /proc/self/status that gives what counts against each.
type rlimits map[string]uint64

func processLimits() rlimits {
	limits := rlimits{}
	for key, resource := range map[string]int{"VmSize:": unix.RLIMIT_AS, "VmData:": unix.RLIMIT_DATA} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) == nil && limit.Cur != unlimited {
			limits[key] = limit.Cur
		}
	}
	return limits
}

// arena is the step in which the Go heap takes address space. Less than that is no room.
const arena = 64 << 20

func (limits rlimits) room(root fs.FS) uint64 {
	least := uint64(unlimited)
	for key, limit := range limits {
		kib, _ := number(root, "proc/self/status", key)
		least = min(least, limit-min(limit, kib*1024+arena))
	}
	return least
}

func processRoom() uint64 { return processLimits().room(os.DirFS("/")) }

func systemAvailable() uint64 { return available(os.DirFS("/"), processLimits()) }

// available returns the least room left by the machine, the control groups
// and the process's own limits.
func available(root fs.FS, limits rlimits) uint64 {
	least := min(cgroupRoom(root), limits.room(root))
	if kib, ok := number(root, "proc/meminfo", "MemAvailable:"); ok {
		least = min(least, kib*1024)
	}
	if least == unlimited {
		return 0
	}
	return max(least, 1) // 0 would mean unknown.
}

// hierarchy names the memory files of one version of control groups.
type hierarchy struct{ mount, limit, usage, cachePrefix string }

var (
	cgroupV1 = hierarchy{"sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"}
	cgroupV2 = hierarchy{"sys/fs/cgroup", "memory.max", "memory.current", ""}
)

func cgroupRoom(root fs.FS) uint64 {
	least := uint64(unlimited)
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // No file, no groups.
	for line := range strings.Lines(string(groups)) {
		switch parts := strings.SplitN(strings.TrimSpace(line), ":", 3); {
		case len(parts) < 3:
		case parts[1] == "":
			least = min(least, cgroupV2.room(root, parts[2]))
		case strings.Contains(parts[1], "memory"):
			least = min(least, cgroupV1.room(root, parts[2]))
		}
	}
	return least
}

// room returns the least room in a group and its ancestors. The page cache
// counts as room, since the kernel gives it up on demand.
func (h hierarchy) room(root fs.FS, group string) uint64 {
	const noLimit = 1 << 62 // version 1 writes none as a huge number
	least := uint64(unlimited)
	for group = path.Join("/", group); ; group = path.Dir(group) {
		dir := path.Join(h.mount, group)
		if limit, ok := number(root, path.Join(dir, h.limit), ""); ok && limit < noLimit {
			used, _ := number(root, path.Join(dir, h.usage), "")
			for _, key := range []string{"inactive_file ", "active_file "} {
				cache, _ := number(root, path.Join(dir, "memory.stat"), h.cachePrefix+key)
				used -= min(used, cache)
			}
			least = min(least, limit-min(limit, used))
		}
		if group == "/" {
			return least
		}
	}
}

// number returns the number that follows key at the start of a line.
func number(root fs.FS, file, key string) (uint64, bool) {
	text, _ := fs.ReadFile(root, file) // No file, no number.
	for line := range strings.Lines(string(text)) {
		if rest, ok := strings.CutPrefix(line, key); ok {
			word, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			n, err := strconv.ParseUint(word, 10, 64)
			return n, err == nil
		}
	}
	return 0, false
}

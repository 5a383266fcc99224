package sysmem

import (
	"testing"
	"testing/fstest"
)

func TestTheTightestBoundWins(t *testing.T) {
	root := fstest.MapFS{}
	limits := rlimits{}
	step := func(want uint64, files map[string]string) {
		t.Helper()
		for name, text := range files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := available(root, limits); got != want {
			t.Errorf("after %v: %d bytes, want %d", files, got, want)
		}
	}
	step(0, nil)
	step(102400, map[string]string{"proc/meminfo": "MemTotal: 900 kB\nMemAvailable:   100 kB\n"})
	step(102400, map[string]string{"proc/self/cgroup": "4:memory:/old\n0::/a/b\n", "sys/fs/cgroup/a/b/memory.max": "max\n"})
	step(5000, map[string]string{
		"sys/fs/cgroup/a/memory.max": "9000\n", "sys/fs/cgroup/a/memory.current": "7000\n",
		"sys/fs/cgroup/a/memory.stat": "anon 4000\ninactive_file 2000\nactive_file 1000\n",
	})
	step(4000, map[string]string{"sys/fs/cgroup/memory/old/memory.limit_in_bytes": "4000\n"})
	limits["VmSize:"] = arena + 3000
	step(952, map[string]string{"proc/self/status": "VmSize:\t       2 kB\nVmData:\t 1 kB\n"})
	limits["VmData:"] = arena + 1500
	step(476, nil)
	step(1, map[string]string{"sys/fs/cgroup/memory/old/memory.usage_in_bytes": "4100\n"})
}

func TestThisMachineIsKnown(t *testing.T) {
	if Available() < 1<<20 {
		t.Errorf("%s available", Format(float64(Available())))
	}
}

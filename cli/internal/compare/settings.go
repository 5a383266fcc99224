package compare

import (
	"cmp"
	"os"
	"os/exec"
	"runtime"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// settings is what someone needs to repeat a comparison.
type settings struct {
	Command   string      `json:"command"`
	Method    core.Method `json:"method"`
	Raw       bool        `json:"raw"`
	Tolerance float64     `json:"tolerance"`
	Threads   int         `json:"threads"`
	Repeat    int         `json:"repeat"`
	Agree     float64     `json:"agree"`
	Version   string      `json:"version"`
	Go        string      `json:"go"`
	Platform  string      `json:"platform"`
	CPU       string      `json:"cpu"`
	Cores     int         `json:"cores"`
	Kernels   string      `json:"kernels"`
}

func newSettings(c *cli.Context, o core.Options) settings {
	return settings{
		Command: "sparsecone " + strings.Join(c.Lineage()[1].Args().Slice(), " "),
		Method:  o.Method, Raw: o.Raw, Tolerance: cmp.Or(o.Solver.Tolerance, conic.DefaultTolerance),
		Threads: o.Solver.Threads, Repeat: c.Int("repeat"), Agree: c.Float64("agree"),
		Version: report.Version(), Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH,
		CPU: cmp.Or(strings.TrimSpace(cpuName()), runtime.GOARCH), Cores: runtime.NumCPU(), Kernels: linalg.Kernels(),
	}
}

// cpuName returns the processor's model, or "" if the system does not say.
func cpuName() string {
	switch runtime.GOOS {
	case "windows":
		return os.Getenv("PROCESSOR_IDENTIFIER")
	case "darwin":
		name, _ := exec.Command("/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string").Output()
		return string(name)
	}
	info, _ := os.ReadFile("/proc/cpuinfo")
	for line := range strings.Lines(string(info)) {
		if key, name, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return name
		}
	}
	return ""
}

package program

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/cbf"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

type cone struct {
	name string
	size int
}

// file is a program in the format's terms: the least cᵀx, or the most, with Ax + b and x in cones.
type file struct {
	maximise               bool
	variables, constraints []cone
	a                      [][]float64
	b, c                   []float64
}

func (f file) model(t *testing.T) *cbf.Model {
	t.Helper()
	var text strings.Builder
	fmt.Fprintf(&text, "VER\n3\nOBJSENSE\n%s\n", map[bool]string{false: "MIN", true: "MAX"}[f.maximise])
	section := func(cones []cone, keyword, vector string, values []float64) {
		fmt.Fprintf(&text, "%s\n%d %d\n", keyword, len(values), len(cones))
		for _, c := range cones {
			fmt.Fprintln(&text, c.name, c.size)
		}
		fmt.Fprintf(&text, "%s\n%d\n", vector, len(values))
		for i, v := range values {
			fmt.Fprintln(&text, i, v)
		}
	}
	section(f.variables, "VAR", "OBJACOORD", f.c)
	section(f.constraints, "CON", "BCOORD", f.b)
	fmt.Fprintf(&text, "ACOORD\n%d\n", len(f.b)*len(f.c))
	for i, row := range f.a {
		for j, v := range row {
			fmt.Fprintln(&text, i, j, v)
		}
	}
	model, err := cbf.Read(strings.NewReader(text.String()), "program", cbf.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func TestCertifyTrustsNoClaim(t *testing.T) {
	one, two := []cone{{"F", 1}}, []cone{{"F", 2}}
	rows := func(n int) []cone { return []cone{{"L+", n}} }
	says := func(status conic.Status, v ...float64) *conic.Solution {
		return &conic.Solution{Status: status, X: v, Z: v}
	}
	// x − y ≥ 1 and x − y ≤ 0, with the ray (1, 1).
	neither := file{false, two, rows(2), [][]float64{{1, -1}, {-1, 1}}, []float64{-1, 0}, []float64{-1, -1}}
	for name, test := range map[string]struct {
		file          file
		claim, second *conic.Solution
		want          conic.Status
	}{
		"1e-10·x ≥ 1": {
			file{false, one, rows(1), [][]float64{{1e-10}}, []float64{-1}, []float64{1}},
			says(conic.Infeasible, 1), says(conic.Infeasible, 1), conic.Inaccurate},
		"rows that meet far off": {
			file{false, two, rows(2), [][]float64{{1, -1}, {-1, 1 + 1e-13}}, []float64{-1, 0}, []float64{0, 0}},
			says(conic.Infeasible, 1, 1), says(conic.Infeasible, 1, 1), conic.Inaccurate},
		"2x ≥ 1e16 as a rotated cone": {
			file{false, one, []cone{{"QR", 3}}, [][]float64{{1}, {0}, {0}}, []float64{0, 1, 1e8}, []float64{1}},
			says(conic.Infeasible, 1+0x1p-52, -1, -0x1p-26*1.4), says(conic.Failed), conic.Inaccurate},
		"a bound of 1e10 on the ray": {
			file{false, one, rows(1), [][]float64{{-1e-10}}, []float64{1}, []float64{-1}},
			says(conic.Unbounded, 1), says(conic.Optimal, 0), conic.Inaccurate},
		"a point that misses by 1e-12": {
			file{false, two, rows(2), [][]float64{{1, 0}, {-1, 0}}, []float64{-2e-12, 0}, []float64{0, -1}},
			says(conic.Unbounded, 0, 1), says(conic.Optimal, 1e-12, 0), conic.Inaccurate},
		"huge multipliers that cancel": {
			file{false, two, rows(3), [][]float64{{1, 0}, {1, -1}, {-1, 1}}, []float64{-1, 0, 0}, []float64{1, 1}},
			says(conic.Infeasible, 1, 1e17, 1e17), says(conic.Failed), conic.Inaccurate},
		"a ray and a certificate":     {neither, says(conic.Unbounded, 1, 1), says(conic.Infeasible, 1, 1+1e-7), conic.Infeasible},
		"a point far along the ray":   {neither, says(conic.Unbounded, 1, 1), says(conic.Optimal, 1e16, 1e16), conic.Inaccurate},
		"a ray, and then a limit":     {neither, says(conic.Unbounded, 1, 1), says(conic.LimitReached, 1, 0.5), conic.LimitReached},
		"a ray, and then a crash":     {neither, says(conic.Unbounded, 1, 1), nil, conic.Failed},
		"a certificate of no numbers": {neither, says(conic.Infeasible, math.NaN(), math.Inf(1)), says(conic.Infeasible), conic.Inaccurate},
		"noise beside a certificate": {
			file{false, two, rows(3), [][]float64{{1e-9, 0}, {-1e9, 0}, {1, 1}}, []float64{-1e-9, 0, 5}, []float64{1, 1}},
			says(conic.Infeasible, 1e9, 1.0001e-9, 1e-8), nil, conic.Infeasible},
		"a speck between equal rows": {
			file{false, []cone{{"L+", 2}}, rows(4), [][]float64{{1, -1}, {-1, 1}, {1, 1}, {0, 0}}, []float64{0, 0, 0, -1}, []float64{1, 1}},
			says(conic.Infeasible, 1, 1, 1e-13, 1, 0, 0), nil, conic.Infeasible},
	} {
		v := certify(t.Context(), test.file.model(t), test.claim, func() (*conic.Solution, error) {
			if test.second == nil {
				return nil, errors.New("crash")
			}
			return test.second, nil
		})
		if v.Status != test.want || (v.Message == "") != (test.want == conic.Infeasible) {
			t.Errorf("%s: the verdict is %s (%s), want %s", name, v.Status, v.Message, test.want)
		}
	}
}

// planter draws programs of small whole numbers, whose status is known by construction.
type planter struct{ *rand.Rand }

func (p planter) whole() float64 { return float64(p.IntN(7) - 3) }

func (p planter) cones() (cones []cone) {
	for range 1 + p.IntN(4) {
		name := []string{"F", "L=", "L+", "L+", "L-", "Q", "QR"}[p.IntN(7)]
		if cones = append(cones, cone{name, 1 + p.IntN(3)}); name[0] == 'Q' {
			cones[len(cones)-1].size = len(name) + 2
		}
	}
	return cones
}

func dual(cones []cone) (duals []cone) {
	for _, c := range cones {
		if other, ok := map[string]string{"F": "L=", "L=": "F"}[c.name]; ok {
			c.name = other
		}
		duals = append(duals, c)
	}
	return duals
}

// member returns a point of the cones, often on their boundary.
func (p planter) member(cones []cone) (v []float64) {
	for _, c := range cones {
		size := float64(p.IntN(3))
		switch c.name {
		case "Q":
			v = append(v, size*float64(5+p.IntN(2)), -3*size, 4*size)
		case "QR":
			v = append(v, size*float64(1+p.IntN(2)), 4*size, 2*size, -2*size)
		default:
			for range c.size {
				v = append(v, map[string]float64{"F": p.whole(), "L+": math.Abs(p.whole()), "L-": -math.Abs(p.whole())}[c.name])
			}
		}
	}
	return v
}

func dot(u, v []float64) (sum float64) {
	for i := range u {
		sum += u[i] * v[i]
	}
	return sum
}

func transpose(a [][]float64) [][]float64 {
	columns := make([][]float64, len(a[0]))
	for j := range columns {
		for _, row := range a {
			columns[j] = append(columns[j], row[j])
		}
	}
	return columns
}

// row returns a random row whose product with v is want. v[0] must be 1.
func (p planter) row(v []float64, want float64) []float64 {
	row := make([]float64, len(v))
	for j := 1; j < len(v); j++ {
		row[j] = p.whole() * float64(p.IntN(2))
	}
	row[0] = want - dot(row, v)
	return row
}

func (p planter) plant(status conic.Status) file {
	f := file{variables: append([]cone{{"L+", 1}}, p.cones()...), constraints: append([]cone{{"L+", 1}}, p.cones()...)}
	x, slack, y, s := p.member(f.variables), p.member(f.constraints), p.member(dual(f.constraints)), p.member(dual(f.variables))
	d := p.member(f.variables)
	y[0], d[0] = 1, 1
	if status == conic.Infeasible { // Aᵀy = −s and bᵀy = −1. Any objective will do, so some have a ray too.
		var columns [][]float64
		for _, entry := range s {
			columns, f.c = append(columns, p.row(y, -entry)), append(f.c, p.whole())
		}
		f.a, f.b = transpose(columns), p.row(y, -1)
		return f
	}
	for i, entry := range p.member(f.constraints) { // Ad and Ax + b are in the cones.
		f.a = append(f.a, p.row(d, entry))
		f.b = append(f.b, slack[i]-dot(f.a[i], x))
	}
	if f.c = p.row(d, -1); status == conic.Optimal { // The dual is feasible.
		for j, column := range transpose(f.a) {
			f.c[j] = dot(column, y) + s[j]
		}
	}
	return f
}

// rescale changes the units of each row and variable by up to 2 to the spread, which changes no status.
func (p planter) rescale(f *file, spread int) {
	units := func(cones []cone) (units []float64) {
		for _, c := range cones {
			for i := range c.size {
				if unit := math.Ldexp(1, p.IntN(2*spread+1)-spread); i == 0 || c.name[0] != 'Q' {
					units = append(units, unit)
				} else {
					units = append(units, units[len(units)-1])
				}
			}
		}
		return units
	}
	rows, columns := units(f.constraints), units(f.variables)
	f.maximise = p.IntN(2) == 0
	for j, unit := range columns {
		if f.c[j] *= unit; f.maximise {
			f.c[j] = -f.c[j]
		}
		for i := range rows {
			f.a[i][j] *= rows[i] * unit
		}
	}
	for i, unit := range rows {
		f.b[i] *= unit
	}
}

// inCones reports whether sign·Av + b is in the cones, once each entry may move by
// that share of its terms. It sums exactly.
func inCones(cones []cone, sign float64, a [][]float64, v, b []float64, share float64) bool {
	var most, least []float64 // of each entry
	for i, row := range a {
		sum, terms := big.NewFloat(b[i]).SetPrec(2200), math.Abs(b[i])
		for j, entry := range row {
			sum.Add(sum, new(big.Float).SetPrec(106).Mul(big.NewFloat(sign*entry), big.NewFloat(v[j])))
			terms += math.Abs(entry * v[j])
		}
		value, _ := sum.Float64()
		most, least = append(most, value+share*terms), append(least, value-share*terms)
	}
	for _, c := range cones {
		heads, tail := 0, 0.0
		if c.name[0] == 'Q' {
			heads = len(c.name)
		}
		for i := heads; i < c.size; i++ {
			tail = math.Hypot(tail, max(0, least[i], -most[i]))
		}
		if !map[string]bool{
			"F": true, "L=": tail == 0, "L+": slices.Min(most[:c.size]) >= 0, "L-": slices.Max(least[:c.size]) <= 0, "Q": most[0] >= tail,
			"QR": heads == 2 && min(most[0], most[1]) >= 0 && 2*most[0]*most[1] >= tail*tail,
		}[c.name] {
			return false
		}
		most, least = most[c.size:], least[c.size:]
	}
	return true
}

// proves reports whether the verdict's vectors are what docs/cli.md says that they are.
func (f file) proves(v Verdict) bool {
	const share = 2 * cbf.Rounding
	zeros, sense := make([]float64, len(f.b)+len(f.c)), map[bool]float64{false: 1, true: -1}[f.maximise]
	member := func(cones []cone, v []float64) bool {
		return inCones(cones, 1, make([][]float64, len(v)), nil, v, share)
	}
	if y := v.Certificate; v.Status == conic.Infeasible {
		return member(dual(f.constraints), y) && inCones(dual(f.variables), -1, transpose(f.a), y, zeros, share) && math.Abs(dot(f.b, y)+1) < 1e-3
	}
	return member(f.variables, v.Ray) && inCones(f.constraints, 1, f.a, v.Ray, zeros, share) && math.Abs(sense*dot(f.c, v.Ray)+1) < 1e-3 &&
		member(f.variables, v.Point) && inCones(f.constraints, 1, f.a, v.Point, f.b, share)
}

func solvePlanted(t *testing.T, f file) Verdict {
	t.Helper()
	model := f.model(t)
	solve := func(p conic.Program) *conic.Solution {
		solution, err := conic.Solve(t.Context(), purego.New(), &p, conic.Settings{Threads: 1})
		if err != nil {
			t.Fatal(err)
		}
		return solution
	}
	claim := solve(*model.Program)
	if claim.Status != conic.Infeasible && claim.Status != conic.Unbounded {
		return judge(model, claim, 0)
	}
	return certify(t.Context(), model, claim, func() (*conic.Solution, error) { return solve(constraintsAlone(model)), nil })
}

func TestPlantedVerdicts(t *testing.T) {
	trials := 300
	if testkit.Long() {
		trials = 10_000
	}
	for _, spread := range []int{0, 10, 30} {
		claims, undecided := 0, 0
		for trial := range trials {
			p := planter{rand.New(rand.NewPCG(uint64(trial), 1))}
			want := []conic.Status{conic.Infeasible, conic.Unbounded, conic.Optimal}[trial%3]
			f := p.plant(want)
			p.rescale(&f, spread)
			v := solvePlanted(t, f)
			if v.BackendStatus != conic.Optimal && v.X == nil && want != conic.Optimal {
				claims++
			}
			switch {
			case v.Status == conic.Infeasible || v.Status == conic.Unbounded:
				if v.Status != want || !f.proves(v) {
					t.Errorf("spread %d, trial %d: the program is %s, and the verdict %+v", spread, trial, want, v)
				}
			case v.X == nil && want != conic.Optimal:
				undecided++
			}
		}
		if t.Logf("spread %d: %d of %d claims undecided", spread, undecided, claims); spread == 0 && undecided*20 > claims {
			t.Error("too many are undecided")
		}
	}
}

func TestDualsAreInTheFilesTerms(t *testing.T) {
	const accuracy = 1e-5
	solved := 0
	for trial := range 100 {
		p := planter{rand.New(rand.NewPCG(uint64(trial), 2))}
		f := p.plant(conic.Optimal)
		p.rescale(&f, 0)
		v := solvePlanted(t, f)
		if v.Status != conic.Optimal {
			continue
		}
		solved++
		y, s, sense := v.Duals, v.VariableDuals, map[bool]float64{false: 1, true: -1}[f.maximise]
		worst := math.Abs(float64(v.Objective)+dot(f.b, y)) / max(1, math.Abs(float64(v.Objective)))
		for j, column := range transpose(f.a) {
			worst = max(worst, math.Abs(dot(column, y)+s[j]-f.c[j]))
		}
		var both [][]float64
		for _, entry := range slices.Concat(y, s) {
			both = append(both, []float64{entry, 1, -1}) // The ones make the share absolute.
		}
		if worst > accuracy || !inCones(dual(slices.Concat(f.constraints, f.variables)), sense, both, []float64{1, 1, 1}, make([]float64, len(both)), accuracy) {
			t.Errorf("trial %d: the duals %v and %v miss by %g, or are outside their cones", trial, y, s, worst)
		}
	}
	if solved < 80 {
		t.Errorf("only %d were solved", solved)
	}
}

package cbf

import (
	"errors"
	"fmt"
	"strings"

	"github.com/sparsecone/sparsecone/core/sparse" // upwards: the public matrix type, used without a copy
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

const (
	newestVersion = 4
	// bytesPerDimension is about what each variable and constraint costs to read.
	bytesPerDimension = 64
	// The bytes that a variable, a constraint and a coefficient take at the peak, as
	// measured with the pure-Go solver, which checks the size of its factor itself.
	solveVariable, solveRow, solveEntry = 1000, 600, 400
	// A variable or constraint that no coefficient mentions takes no room in
	// the file. So many are believed, beyond one for each byte.
	unmentioned = 1 << 16
)

// otherSections names what the sections outside second-order programs hold.
var otherSections = map[string]string{
	"INT":       "integer variables",
	"PSDVAR":    "semidefinite variables",
	"OBJFCOORD": "semidefinite variables",
	"FCOORD":    "semidefinite variables",
	"PSDCON":    "semidefinite constraints",
	"HCOORD":    "semidefinite constraints",
	"DCOORD":    "semidefinite constraints",
	"POWCONES":  "power cones",
	"POW*CONES": "power cones",
}

// otherCones does the same for cones, without their parameters or dual mark.
var otherCones = map[string]string{
	"EXP":      "exponential cones",
	"POW":      "power cones",
	"POWH":     "power cones",
	"GMEAN":    "geometric-mean cones",
	"GMEANABS": "geometric-mean cones",
	"SVECPSD":  "semidefinite cones",
	"ONENORM":  "1-norm cones",
	"INFNORM":  "∞-norm cones",
}

type parser struct {
	scanner
	problem
	size   int
	limits Limits
	need   float64 // the memory that the sizes so far call for
	seen   map[string]bool
}

// reserve counts towards the memory that a solve needs, and fails if that is too much.
func (p *parser) reserve(count int, things string, bytes float64) {
	if p.need += bytes; p.need > float64(p.limits.Memory) {
		p.fail("with %d %s the program needs %s, %w of %s", count, things,
			sysmem.Format(p.need), ErrMemory, sysmem.Format(float64(p.limits.Memory)))
	}
}

func (p *parser) parse() error {
	// CHANGE starts the next problem of a sequence. The format lets a reader take it for the end.
	for !p.sequence && p.next() {
		keyword := string(p.fields[0])
		switch {
		case len(p.seen) == 0 && keyword != "VER":
			p.failToBegin()
		case len(p.fields) != 1:
			p.fail("expected a keyword on a line of its own, found %.60q; is the count of the section above right?", p.line)
		case p.seen[keyword]:
			p.fail("a second %s section", keyword)
		default:
			p.seen[keyword] = true
			p.section(keyword)
		}
	}
	switch {
	case p.err != nil:
		return p.err
	case len(p.seen) == 0:
		return errors.New("the file is empty")
	case !p.seen["OBJSENSE"]:
		return errors.New("the OBJSENSE section is missing")
	case !p.seen["VAR"]:
		return errors.New("the VAR section is missing")
	}
	return nil
}

func (s *scanner) failToBegin() { s.fail("a CBF file begins with VER, not %.60q", s.line) }

func (p *parser) section(keyword string) {
	switch keyword {
	case "VER":
		p.version()
	case "OBJSENSE":
		p.sense()
	case "VAR":
		p.variables, p.c = p.cones("variables", solveVariable)
	case "CON":
		p.constraints, p.b = p.cones("constraints", solveRow)
	case "OBJACOORD":
		p.vector(p.c, "variable")
	case "BCOORD":
		p.vector(p.b, "constraint")
	case "ACOORD":
		p.matrix()
	case "OBJBCOORD":
		if p.expect(1, "the objective's constant") {
			p.offset = p.real(0)
		}
	case "CHANGE":
		p.sequence = true
	default:
		p.otherSection(keyword)
	}
}

// otherSection lets a section that is not supported pass only if it is empty.
func (p *parser) otherSection(keyword string) {
	content, known := otherSections[keyword]
	if !known {
		p.fail("unknown keyword %.40q", keyword)
	} else if ahead := p.scanner; ahead.next() && string(ahead.fields[0]) == "0" {
		p.scanner = ahead
	} else {
		p.fail("%s (%s) are %w", content, keyword, ErrUnsupported)
	}
}

func (p *parser) version() {
	if !p.expect(1, "the format's version") {
		return
	}
	if v := p.natural(0); v < 1 || v > newestVersion {
		p.fail("version %d is %w, only 1 to %d", v, ErrUnsupported, newestVersion)
	}
}

func (p *parser) sense() {
	if !p.expect(1, "MIN or MAX") {
		return
	}
	sense := strings.ToUpper(string(p.fields[0]))
	if p.maximize = sense == "MAX"; !p.maximize && sense != "MIN" {
		p.fail("expected MIN or MAX, found %.40q", p.fields[0])
	}
}

// cones reads a VAR or CON section, and allocates a vector of its size.
func (p *parser) cones(things string, each float64) ([]cone, []float64) {
	if !p.expect(2, "the numbers of "+things+" and of their cones") {
		return nil, nil
	}
	total, count := p.natural(0), p.lines(1, 2)
	if int64(total) > p.limits.Text/bytesPerDimension {
		p.fail("%d %s are %w of %s", total, things, ErrTooLarge, sysmem.Format(float64(p.limits.Text)))
	} else if total > p.size+unmentioned {
		p.fail("%d %s are announced, more than a file of %s describes", total, things, sysmem.Format(float64(p.size)))
	}
	p.reserve(total, things, float64(total)*each)
	var cones []cone
	left := total
	for len(cones) < count && p.expect(2, "a cone and its size") {
		c := p.cone()
		if left -= c.size; left < 0 {
			p.fail("the cones cover more than the %d %s", total, things)
		}
		cones = append(cones, c)
	}
	if left > 0 {
		p.fail("the cones cover %d of the %d %s", total-left, total, things)
	}
	if p.err != nil {
		return nil, nil
	}
	return cones, make([]float64, total)
}

func (p *parser) cone() cone {
	c := cone{domain(p.fields[0]), p.natural(1)}
	switch c.domain {
	case free, zero, nonnegative, nonpositive:
	case quadratic, rotated:
		if c.size == 0 || c.size == 1 && c.domain == rotated {
			p.fail("a cone %s cannot have size %d", c.domain, c.size)
		}
	default:
		name := string(c.domain)
		if kind, known := otherCones[strings.TrimSuffix(name[strings.IndexByte(name, ':')+1:], "*")]; known {
			p.fail("%s (%.40s) are %w", kind, name, ErrUnsupported)
		}
		p.fail("unknown cone %.40q", name)
	}
	return c
}

// count reads how many entries a section has, each with so many fields.
func (p *parser) count(fields int) int {
	if !p.expect(1, "the number of entries") {
		return 0
	}
	return p.lines(0, fields)
}

func (p *parser) vector(v []float64, thing string) {
	given, what := make([]bool, len(v)), fmt.Sprintf("a %s and its coefficient", thing)
	for n := p.count(2); n > 0 && p.expect(2, what); n-- {
		i, value := p.index(0, len(v), thing), p.real(1)
		if p.err != nil {
			return
		}
		if given[i] {
			p.fail("%s %d is given twice", thing, i)
		}
		v[i], given[i] = value, true
	}
}

func (p *parser) entry() (sparse.Entry, bool) {
	if !p.expect(3, "a constraint, a variable and their coefficient") {
		return sparse.Entry{}, false
	}
	e := sparse.Entry{Row: p.index(0, len(p.b), "constraint"), Col: p.index(1, len(p.c), "variable"), Value: p.real(2)}
	return e, p.err == nil
}

func (p *parser) matrix() {
	count := p.count(3)
	if p.reserve(count, "coefficients", float64(count)*solveEntry); p.err != nil {
		return
	}
	entries, start := make([]sparse.Entry, count), p.scanner
	for k := range entries {
		var ok bool
		if entries[k], ok = p.entry(); !ok {
			return
		}
	}
	if p.err != nil || len(entries) == 0 {
		return
	}
	if p.a, p.err = sparse.New(len(p.b), len(p.c), entries); p.err == nil && len(p.a.Values) < len(entries) {
		p.scanner = start
		p.findRepeat()
	}
}

// findRepeat reads the matrix again, to fail at the line that repeats a place.
func (p *parser) findRepeat() {
	given := make([]bool, len(p.a.Values))
	for e, ok := p.entry(); ok; e, ok = p.entry() {
		k, _ := p.a.Index(e.Row, e.Col)
		if given[k] {
			p.fail("the coefficient of variable %d in constraint %d is given twice", e.Col, e.Row)
		}
		given[k] = true
	}
}

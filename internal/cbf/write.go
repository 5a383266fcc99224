package cbf

import (
	"bufio"
	"fmt"
	"io"
	"slices"

	"github.com/sparsecone/sparsecone/core/conic" // upwards: the public Program, which a CBF file holds
)

// Write writes p as a CBF file with the same variables and rows, in the same
// order. Every number reads back exactly.
func Write(w io.Writer, p *conic.Program) error {
	if err := p.Validate(); err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	fmt.Fprint(out, "VER\n3\n\nOBJSENSE\nMIN\n")
	writeCones(out, "VAR", len(p.C), []cone{{free, len(p.C)}})
	if len(p.B) > 0 {
		writeCones(out, "CON", len(p.B), conesOf(p))
	}
	writeVector(out, "OBJACOORD", p.C)
	// The format has Ax + b in the cones, where a program has b − Ax.
	a := p.Matrix()
	writeHeader(out, "ACOORD", a.Values)
	a.DoNonZero(func(i, j int, v float64) { fmt.Fprintln(out, i, j, -v) })
	writeVector(out, "BCOORD", p.B)
	return out.Flush()
}

func writeCones(out io.Writer, keyword string, total int, cones []cone) {
	cones = slices.DeleteFunc(cones, func(c cone) bool { return c.size == 0 })
	fmt.Fprintf(out, "\n%s\n%d %d\n", keyword, total, len(cones))
	for _, c := range cones {
		fmt.Fprintln(out, c.domain, c.size)
	}
}

// writeHeader opens a section for the nonzeros among values, if there are any.
func writeHeader(out io.Writer, keyword string, values []float64) {
	count := 0
	for _, v := range values {
		if v != 0 {
			count++
		}
	}
	if count > 0 {
		fmt.Fprintf(out, "\n%s\n%d\n", keyword, count)
	}
}

func writeVector(out io.Writer, keyword string, values []float64) {
	writeHeader(out, keyword, values)
	for i, v := range values {
		if v != 0 {
			fmt.Fprintln(out, i, v)
		}
	}
}

package conic

import "fmt"

// Change sets the entry of a vector at Index to Value.
type Change struct {
	Index int
	Value float64
}

// Update lists the numbers of a program that changed.
type Update struct {
	// C, B and Sparse change Program.C, Program.B and Program.Sparse.Values.
	C, B, Sparse []Change
	// Cold says that the next solve is of an unrelated problem. Its result must
	// not depend on earlier solves: no warm start, no scaling carried over.
	Cold bool
}

// Apply makes the changes of u. On an error it makes none.
func (p *Program) Apply(u Update) error {
	parts := [...]struct {
		name    string
		changes []Change
		vector  []float64
	}{{"c", u.C, p.C}, {"b", u.B, p.B}, {"the matrix", u.Sparse, p.Sparse.Values}}

	for _, part := range parts {
		for _, c := range part.changes {
			if c.Index < 0 || c.Index >= len(part.vector) {
				return fmt.Errorf("%w: update of entry %d of %s, which has %d", ErrInvalid, c.Index, part.name, len(part.vector))
			}
			if !finite(c.Value) {
				return fmt.Errorf("%w: update of entry %d of %s to %v", ErrInvalid, c.Index, part.name, c.Value)
			}
		}
	}
	for _, part := range parts {
		for _, c := range part.changes {
			part.vector[c.Index] = c.Value
		}
	}
	return nil
}

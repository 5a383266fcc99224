package model

import "github.com/sparsecone/sparsecone/core/conic"

// Editor holds a program, and the changes to it that a backend has yet to see.
type Editor struct {
	Program *conic.Program
	pending conic.Update
	// recording starts at the first Flush: before that, no backend has a copy.
	recording bool
}

// Flush returns the changes since the last call. They are valid until the next change.
func (e *Editor) Flush() conic.Update {
	u := e.pending
	e.pending, e.recording = conic.Update{C: u.C[:0], B: u.B[:0], Sparse: u.Sparse[:0]}, true
	return u
}

func (e *Editor) change(log *[]conic.Change, vector []float64, index int, value float64) {
	if vector[index] == value {
		return
	}
	vector[index] = value
	if e.recording {
		*log = append(*log, conic.Change{Index: index, Value: value})
	}
}

func (e *Editor) setCost(col int, value float64) { e.change(&e.pending.C, e.Program.C, col, value) }

func (e *Editor) setRHS(row int, value float64) { e.change(&e.pending.B, e.Program.B, row, value) }

// setEntry changes an entry that the builder stored.
func (e *Editor) setEntry(row, col int, value float64) {
	k, _ := e.Program.Sparse.Index(row, col)
	e.change(&e.pending.Sparse, e.Program.Sparse.Values, k, value)
}

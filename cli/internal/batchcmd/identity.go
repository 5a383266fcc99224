package batchcmd

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/files"
)

// mayChange lists the flags that do not bear on any result.
var mayChange = []string{"threads", "max-file-size", "max-decompressed", "max-dimension", "max-memory"}

// flagValues returns the flags that do, by name. Those left at zero are omitted.
func flagValues(c *cli.Context) map[string]any {
	values := map[string]any{}
	for _, flag := range slices.Concat(flags.Problem(), flags.Method(), flags.Solver(), flags.File()) {
		name := flag.Names()[0]
		value := c.Value(name)
		text := fmt.Sprint(value)
		if slices.Contains(mayChange, name) || value == false || text == "" || text == "0" && !c.IsSet(name) {
			continue
		}
		switch value.(type) {
		case string, float64:
			// 0.2 and 0.20 are one value, and JSON has no infinities.
			value = text
			if v, err := strconv.ParseFloat(text, 64); err == nil && !math.IsNaN(v) && !math.IsInf(v, 0) {
				value = v
			}
		}
		values[name] = value
	}
	return values
}

// flagFile returns the file that a flag names, or "" if it names none.
func flagFile(c *cli.Context, name string) string {
	text, _ := c.Value(name).(string)
	if name == "scale-y" {
		text = strings.TrimPrefix(text, "1/")
	}
	path, _ := files.SplitSpec(text)
	if info, err := os.Stat(path); path == "-" || err == nil && !info.IsDir() {
		return path
	}
	return ""
}

// digest is a SHA-256 of numbers and text.
type digest struct {
	sum     hash.Hash
	pending []byte
}

func newDigest() *digest { return &digest{sum: sha256.New()} }

func (d *digest) numbers(values ...float64) {
	for _, v := range values {
		d.pending = binary.LittleEndian.AppendUint64(d.pending, math.Float64bits(v))
	}
	if len(d.pending) >= 1<<14 {
		d.flush()
	}
}

func (d *digest) text(s string) { d.pending = appendText(d.pending, s) }

func (d *digest) flush() {
	d.sum.Write(d.pending)
	d.pending = d.pending[:0]
}

func (d *digest) String() string {
	d.flush()
	return hex.EncodeToString(d.sum.Sum(nil))
}

// ofVector returns the digest of v, or nil if there is no v.
func ofVector(v []float64) *digest {
	if v == nil {
		return nil
	}
	d := newDigest()
	d.numbers(v...)
	return d
}

// ofLabels returns the digest of whole numbers and their names, or nil if there are no numbers.
func ofLabels(labels []int, names []string) *digest {
	if labels == nil {
		return nil
	}
	d := newDigest()
	for _, label := range labels {
		d.numbers(float64(label))
	}
	for _, name := range names {
		d.text(name)
	}
	return d
}

// ofA returns the digest of A. Samples stand for the sparse matrix that picks them, which older checkpoints have in their place.
func ofA(p *core.Problem) *digest {
	if p.Samples == nil {
		return ofMatrix(p.A, p.AImag)
	}
	rows := make([]int, len(p.Samples))
	for i := range rows {
		rows[i] = i
	}
	slices.SortStableFunc(rows, func(i, j int) int { return p.Samples[i] - p.Samples[j] })
	d := newDigest()
	d.numbers(float64(len(rows)), float64(p.Shape[0]))
	d.text("sparse")
	for _, i := range rows {
		d.numbers(float64(i), float64(p.Samples[i]), 1)
	}
	return d
}

// ofMatrix returns the digest of a matrix's real part and any imaginary part, or nil if there is no matrix.
func ofMatrix(parts ...mat.Matrix) (d *digest) {
	for _, m := range parts {
		if m == nil {
			continue
		}
		if d == nil {
			d = newDigest()
		}
		d.matrix(m)
	}
	return d
}

// matrix tells a sparse matrix from the same one in full, as its results may differ in their last bits.
func (d *digest) matrix(m mat.Matrix) {
	rows, cols := m.Dims()
	d.numbers(float64(rows), float64(cols))
	if sparse, ok := m.(mat.NonZeroDoer); ok {
		d.text("sparse")
		sparse.DoNonZero(func(i, j int, v float64) { d.numbers(float64(i), float64(j), v) })
		return
	}
	row := make([]float64, cols)
	for i := range rows {
		d.numbers(mat.Row(row, i, m)...)
	}
}

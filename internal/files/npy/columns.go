package npy

import (
	"errors"
	"io"
	"slices"
	"sync"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// Columns reads the columns of an .npy file on demand, in bounded memory. It
// is safe for concurrent use.
type Columns struct {
	*layout
	data  *io.SectionReader
	width int // columns in a block
	// Complex says that the columns have imaginary parts.
	Complex bool

	mu     sync.Mutex
	blocks []block // the most recently used first
}

// block holds some columns of a row-major file, one after the other. A column
// alone would cost a read per row; a block shares those reads.
type block struct {
	first  int
	values array.Values
}

const (
	blockBytes = 4 << 20
	// Workers ask for nearly the same columns, so a few blocks serve them all.
	blocksKept = 3
)

// ErrNeedsWhole is the error of OpenColumns for long doubles, whose layout only the whole array shows.
var ErrNeedsWhole = errors.New("the array cannot be read in parts")

// OpenColumns reads the header of an .npy file.
func OpenColumns(file *io.SectionReader, limits array.Limits) (*Columns, error) {
	l, err := readLayout(io.NewSectionReader(file, 0, file.Size()), file.Size(), limits)
	if err != nil {
		return nil, err
	}
	if l.part.Size > 8 {
		return nil, ErrNeedsWhole
	}
	budget := int64(blockBytes)
	if limits.MaxMemory > 0 {
		budget = min(budget, limits.MaxMemory/blocksKept)
	}
	width := max(1, min(l.cols, int(budget)/8/array.Parts(l.isComplex())/max(l.rows, 1)))
	if err := limits.CheckValues(l.rows, width, l.isComplex()); err != nil {
		return nil, err
	}
	return &Columns{layout: l, data: io.NewSectionReader(file, l.length, file.Size()-l.length), width: width, Complex: l.isComplex()}, nil
}

// Dims returns the numbers of rows and columns.
func (c *Columns) Dims() (rows, cols int) { return c.rows, c.cols }

// Column fills dst, which has an entry for each row, with column j.
func (c *Columns) Column(j int, dst array.Values) error {
	if c.fortran || c.cols == 1 {
		return c.part.ReadValues(c.elements(int64(j)*int64(c.rows), c.rows), dst)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	first := j - j%c.width
	k := slices.IndexFunc(c.blocks, func(b block) bool { return b.first == first })
	if k < 0 {
		if err := c.load(first); err != nil {
			return err
		}
		k = len(c.blocks) - 1
	}
	b := c.blocks[k]
	c.blocks = slices.Insert(slices.Delete(c.blocks, k, k+1), 0, b)
	column := b.values.Slice((j-first)*c.rows, (j-first+1)*c.rows)
	copy(dst.Re, column.Re)
	copy(dst.Im, column.Im)
	return nil
}

// load appends the block that starts at column first, in place of the least
// recently used one if the cache is full.
func (c *Columns) load(first int) error {
	var values array.Values
	if last := blocksKept - 1; len(c.blocks) > last {
		values, c.blocks = c.blocks[last].values, c.blocks[:last]
	} else {
		values = array.NewValues(c.rows*c.width, c.Complex)
	}
	width, parts := min(c.width, c.cols-first), array.Parts(c.Complex)
	row := make([]float64, width*parts)
	raw := make([]byte, len(row)*c.part.Size)
	for i := range c.rows {
		if err := array.ReadFull(c.elements(int64(i)*int64(c.cols)+int64(first), width), raw); err != nil {
			return err
		}
		c.part.Decode(row, raw)
		for p, dst := range [][]float64{values.Re, values.Im}[:parts] {
			for j := range width {
				dst[j*c.rows+i] = row[j*parts+p]
			}
		}
	}
	c.blocks = append(c.blocks, block{first, values})
	return nil
}

// elements returns the bytes of n consecutive elements.
func (c *Columns) elements(first int64, n int) io.Reader {
	size := int64(c.part.Size * array.Parts(c.Complex))
	return io.NewSectionReader(c.data, first*size, int64(n)*size)
}

package array

import (
	"cmp"
	"fmt"

	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// The limits that zero values stand for.
const (
	DefaultMaxFileSize     = 64 << 30
	DefaultMaxDecompressed = 16 << 30
	DefaultMaxDimension    = 100_000_000
)

// MaxDeflateRatio bounds how far deflate can shrink data, and so what a
// compressed stream can truthfully claim to hold.
const MaxDeflateRatio = 1032

// Limits bound what a reader accepts. Sizes are in bytes. The checks take
// float64, in which products of a header's claims cannot overflow.
type Limits struct {
	MaxFileSize     int64 // of a file or of standard input
	MaxDecompressed int64 // of a gzip stream, a workbook or one compressed variable
	MaxDimension    int   // rows or columns
	MaxMemory       int64 // for one array; zero means what the system has available
}

// CheckFileSize refuses a file that is too large.
func (l Limits) CheckFileSize(bytes float64) error {
	if limit := float64(cmp.Or(l.MaxFileSize, DefaultMaxFileSize)); bytes > limit {
		return fmt.Errorf("the file is larger than the limit of %s; raise it with --max-file-size", sysmem.Format(limit))
	}
	return nil
}

// CheckDecompressed refuses data that would expand too far.
func (l Limits) CheckDecompressed(bytes float64) error {
	if limit := float64(cmp.Or(l.MaxDecompressed, DefaultMaxDecompressed)); bytes > limit {
		return fmt.Errorf("the data decompress to more than the limit of %s; raise it with --max-decompressed", sysmem.Format(limit))
	}
	return nil
}

// CheckDims refuses too many rows or columns.
func (l Limits) CheckDims(rows, cols int) error {
	if rows < 0 || cols < 0 {
		return fmt.Errorf("the size %d×%d is negative", rows, cols)
	}
	if limit := cmp.Or(l.MaxDimension, DefaultMaxDimension); max(rows, cols) > limit {
		return fmt.Errorf("%d×%d is past the limit of %d rows or columns; raise it with --max-dimension", rows, cols, limit)
	}
	return nil
}

// CheckMemory refuses an allocation that would not fit.
func (l Limits) CheckMemory(bytes float64) error {
	const negligible = 1 << 20 // not worth asking the system
	refuse := func(format string, room float64) error {
		return fmt.Errorf("reading needs %s of memory"+format, sysmem.Format(bytes), sysmem.Format(room))
	}
	if limit := float64(l.MaxMemory); limit > 0 && bytes > limit {
		return refuse(", past the limit of %s; raise it with --max-memory", limit)
	}
	if bytes <= negligible {
		return nil
	}
	if room := float64(sysmem.Allowed()); room > 0 && bytes > room {
		return refuse(" and the process's limits leave %s; raise them with ulimit -v or ulimit -d", room)
	}
	if l.MaxMemory > 0 {
		return nil
	}
	if free := float64(sysmem.Available()); free > 0 && bytes > free {
		return refuse(" and %s is available; --max-memory overrules this estimate", free)
	}
	return nil
}

// CheckDense refuses a dense matrix that is too large.
func (l Limits) CheckDense(rows, cols int) error { return l.CheckValues(rows, cols, false) }

// CheckValues is CheckDense for a matrix that may be complex.
func (l Limits) CheckValues(rows, cols int, isComplex bool) error {
	if err := l.CheckDims(rows, cols); err != nil {
		return err
	}
	return l.CheckMemory(8 * float64(Parts(isComplex)) * float64(rows) * float64(cols))
}

// CheckSparse refuses a sparse matrix that is too large to build from a list
// of its entries.
func (l Limits) CheckSparse(rows, cols, entries int, isComplex bool) error {
	if err := l.CheckDims(rows, cols); err != nil {
		return err
	}
	// The file's three arrays, the list, its ordering and the matrix; three arrays of column starts.
	const perEntry, perColumn = 24 + 24 + 8 + 16, 24
	bytes := perEntry*float64(entries) + perColumn*float64(cols)
	if isComplex { // One more array in the file, and one more matrix.
		bytes += (8+16)*float64(entries) + 8*float64(cols)
	}
	return l.CheckMemory(bytes)
}

// CheckClaim refuses a header that promises more bytes than can follow it.
func CheckClaim(claimed, held float64) error {
	if claimed > held {
		return fmt.Errorf("the header claims %s of data, but the file holds at most %s; it is cut short or damaged",
			sysmem.Format(claimed), sysmem.Format(max(held, 0)))
	}
	return nil
}
